"""Decisions on the map, and locked years."""
