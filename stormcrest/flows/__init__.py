"""The study file, and the Prefect flows that chain the stages on a Dask cluster."""
