"""The search for the best graph with a given number of edges."""
