"""A plan's tables, and the Report page."""
