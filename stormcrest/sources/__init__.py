"""Files in: readers, downloads, and the merging of many files into each site's series."""
