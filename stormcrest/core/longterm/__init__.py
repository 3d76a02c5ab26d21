"""From a site's climate to return periods."""
