"""What the evaluate stage works out at a site, a subject to a file."""
