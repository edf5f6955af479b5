"""A module for each adjustment. A step learns from some rows, and applies to any."""
