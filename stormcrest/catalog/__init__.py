"""Data at rest: source files, archives, runs and the intake catalog."""
