"""A fitted model as files, written a piece at a time."""
