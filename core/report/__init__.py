"""Plans as sentences, tables, figures and files."""
