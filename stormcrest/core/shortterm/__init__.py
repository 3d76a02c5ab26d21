"""The crests and heights of single waves within one sea state."""
