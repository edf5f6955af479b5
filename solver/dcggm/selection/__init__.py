"""Choosing the sparsity: what a criterion offers, and how a grid is walked under one."""
