"""Crest-to-trough heights of single waves, from a spectrum or from a record."""
