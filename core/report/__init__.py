"""The files of a plan: the report, the workbook and the GIS files."""
