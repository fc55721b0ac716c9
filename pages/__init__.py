"""The dashboard: one thin script for each page."""
