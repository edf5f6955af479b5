"""The one convex problem behind every method: the graphical lasso with a box penalty."""
