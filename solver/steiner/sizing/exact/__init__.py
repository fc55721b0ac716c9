"""The integer program with sizes, and the rows that are generated for it."""
