"""What bootstraps and comparisons deliver, and how fast."""
