"""A query as a file to hand in: CSV, an Excel workbook, CF netCDF or GeoJSON."""
