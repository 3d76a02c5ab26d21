"""Published and independently computed values, beside the package's own.

Each module here has a `TITLE` and a list of `CHECKS`. The tests hold every check to its tolerance,
but for printed values that are missed and name their cause. `python -m benchmarks.validation`
writes them all to docs/validation.md.
"""
