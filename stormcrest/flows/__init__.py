"""The study file, the Prefect flows and the command line."""
