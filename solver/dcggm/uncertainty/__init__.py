"""How far a network can be trusted: bootstraps, and permutation tests between two groups."""
