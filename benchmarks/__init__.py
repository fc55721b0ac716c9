"""Measurements of speed and quality. See docs/reference/benchmarks.md."""
