"""The instance, result, STP and DOW files."""
