"""A module for each name in `dcggm.options.CriterionName`. Its `CRITERION` is the class that scores fits."""
