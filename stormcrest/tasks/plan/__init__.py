"""What the stages share: a study's sources, its blocks of sites and the keys of their work."""
