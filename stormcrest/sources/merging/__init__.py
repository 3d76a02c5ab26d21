"""From many files to each site's series, in bounded memory. `sources.ingest` calls the steps.

1. `file_cache` reads each new file once, and `stored_series` keeps its series in work files.
2. `site_table` and `depths` say which sites there are, and `plan` where each stored series goes.
3. `assemble` reads back a block of sites, has `merge` join them, and writes the archive's chunks.
"""
