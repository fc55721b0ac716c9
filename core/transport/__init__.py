"""Transport flows, from their tables to their files."""
