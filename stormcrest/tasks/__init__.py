"""The stages of a run, each over blocks of sites."""
