"""What characters mean: encodings, separators, cells and JSON."""
