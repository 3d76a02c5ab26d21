"""The user's own table: CSV, TSV, spaced text or an xlsx workbook.

`reader` is the way in, and takes these steps:

1. File to rows of cells: `encoding` and `splitting`, or `workbook`.
2. Find the header: `layout`.
3. Choose a column for each quantity: `roles`, by the vocabulary of `names` and `providers`.
4. Collect those columns' cells: `body`.
5. Cells to values: `times` (with `date_formats`, `date_order` and `zones`), `heights`, `waves`,
   `flags` and `stations`.

A function that takes `notes` appends to it a sentence for each thing that it assumed.
"""
