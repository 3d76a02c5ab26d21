"""Stations' files from the National Data Buoy Center. `download` is the way in."""
