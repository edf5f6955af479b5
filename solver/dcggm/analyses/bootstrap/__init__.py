"""How stable the edges are, when the rows are resampled."""
