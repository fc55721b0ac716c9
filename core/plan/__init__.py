"""A result in the planner's terms: tables, cash flow, projects and loads."""
