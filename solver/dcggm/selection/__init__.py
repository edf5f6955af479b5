"""Choosing the sparsity."""
