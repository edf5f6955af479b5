"""Hidden factors: unmeasured causes that reach many variables. How many there are, and their fit."""
