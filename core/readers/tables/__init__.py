"""CSV files, workbooks and web pages."""
