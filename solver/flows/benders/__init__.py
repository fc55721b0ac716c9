"""Benders decomposition, for links with no capacity."""
