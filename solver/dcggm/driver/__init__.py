"""Runs any method under any criterion, as a plan of independent units."""
