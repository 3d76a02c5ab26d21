"""The science: arrays in, arrays out. No files, Dask or Prefect."""
