"""From a series of Hs to its storms and their equivalent shapes."""
