"""Notice series that are not what they seem. Each module looks for one thing."""
