"""The standards of evidence that the checks share."""

from scipy.special import ndtri

# A bad value here shows in `benchmarks.complications` and `benchmarks.real_tables`.

# The chance that a check finds something in a table that has nothing.
LEVEL = 0.005
CRITICAL_Z = float(-ndtri(LEVEL))
# Two variables that owe a share of their variance to one cause correlate by as much through it. That matters
# from this share in any two,
LARGE_SHARE = 0.08
# or from this one in a typical variable.
TYPICAL_SHARE = 0.02
# Shares of the variables, or of the rows.
FEW = 0.25
MOST = 1 - FEW
# The quantiles at which a distribution's tails begin, and beyond which variables are exceptions.
TAIL = 0.1
NEARLY_ALL = 1 - TAIL
# A pattern must rest on this many rows.
FEWEST_SEEN = 12
