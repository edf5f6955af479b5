"""The probability that each pair is an edge. docs/default.md states the mathematics.

`sampler.py` visits graphs. In each, `pair_tests.py` gives every candidate pair a z-score, `bayes_factors.py`
weighs that, and a prior turns it into a probability. `visits.py` averages those, into `inclusion.py`.

`assessment.py` then gives every pair its size too, from `sizes.py`. A result keeps that as `evidence.py`.

For several groups at once, the prior is that of `sharing.py`. docs/groups.md states it.
"""
