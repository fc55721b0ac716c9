"""The planner's edits, the locked years, and the rules beyond budgets."""
