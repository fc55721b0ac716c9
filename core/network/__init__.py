"""From layers to a graph: snapping, splitting, tie-ins and generated routes."""
