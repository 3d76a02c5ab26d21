"""The user's own table: CSV, TSV, spaced text or an xlsx workbook. `reader` is the way in."""
