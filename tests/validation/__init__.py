"""Published and independently computed values, beside the package's own.

Each module here has a `TITLE` and a list of `CHECKS`. The tests hold every check to its tolerance,
and `python -m benchmarks.validation` writes them all to docs/validation.md.
"""
