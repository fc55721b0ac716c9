"""Saved projects, and work that goes on in the background."""
