"""The input in memory: its numbers, and the names of its variables."""
