"""Several networks, estimated together."""
