"""The view of each study."""
