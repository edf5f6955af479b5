"""Data as it comes: one or two ordinary complications on top of a known graph."""
