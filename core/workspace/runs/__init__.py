"""Studies that are solved in the background."""
