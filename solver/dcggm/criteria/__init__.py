"""A module for each name in `dcggm.options.Criterion`. Its `CRITERION` is the class that judges fits."""
