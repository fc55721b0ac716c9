"""The study of the planner's own plan."""
