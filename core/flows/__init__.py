"""Transport flows for a planner: from three tables to an instance, and from a design to a map."""
