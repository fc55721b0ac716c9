"""What a planner has entered, and what follows from a change to it."""
