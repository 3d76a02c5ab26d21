"""The user's own table: CSV, TSV, spaced text or an xlsx workbook.

`reader` is the way in, and takes these steps:

1. File to rows of cells: `encoding` and `splitting`, or `workbook`.
2. Find the header, and what stands above it: `layout` and `preamble`.
3. See what each column may hold: `names` and `candidates`, by `sources.vocabulary`.
4. Choose the columns for each quantity: `roles` and `time_columns`.
5. Collect those columns' cells: `body`.
6. Cells to series: `contents`, by `times` (with `date_formats`, `date_order` and `zones`),
   `heights`, `waves`, `flags` and `stations`.

Formats that come with their columns parsed, such as Parquet, enter at step 3 through `named`.

A function that takes `notes` appends to it a sentence for each thing that it assumed.
"""
