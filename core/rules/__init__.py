"""The planner's own decisions, and the rules of the job beyond budgets and km."""
