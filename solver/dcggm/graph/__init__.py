"""What can be read off a fitted precision matrix. Nothing here needs the compiled kernels."""
