"""Tropical cyclones, as a population of storms apart from a site's ordinary ones."""
