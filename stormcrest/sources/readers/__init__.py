"""One module per file format. `base` defines what a reader yields; `registry` lists them."""
