"""Whether two groups have the same network."""
