"""The cheapest ways over a grid of cells."""
