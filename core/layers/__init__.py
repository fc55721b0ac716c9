"""From tables to towns, lines, sources and terrain."""
