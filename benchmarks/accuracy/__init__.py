"""How well the true graph is recovered, beside the peers on the same data."""
