"""The probability of each lagged effect: the two-groups model alone, since no test depends on a graph."""

import math

import numpy as np

from dcggm.arrays import Floats
from dcggm.posterior.bayes_factors import N_SIZES, SizeGrid, fitted_lognormal
from dcggm.support.control import Control

# Before the data, log|effect| is normal with mean log(_TYPICAL_SIZE) and the standard deviation _SIZE_SPREAD.
_TYPICAL_SIZE = 0.1
_SIZE_SPREAD = 0.7
# Effects of those sizes that are added to those seen.
_SIZE_PSEUDOCOUNT = 6.0
# Of the tests that are added to those seen, one has an effect.
_TEST_PSEUDOCOUNT = 6.0
_EM_STEPS = 20


def effect_probabilities(z: Floats, information: Floats, control: Control) -> Floats:
    grid = SizeGrid(max(float(np.median(information)), 1.0), control)
    factors, counts = grid.bayes_factors(z, information).mean(axis=1), np.zeros(N_SIZES)
    added = _SIZE_PSEUDOCOUNT * grid.lognormal(math.log(_TYPICAL_SIZE), _SIZE_SPREAD)
    for _ in range(_EM_STEPS):
        density = (counts.sum() + 1) / (len(z) + _TEST_PSEUDOCOUNT)
        by_size = density / (1 - density) * fitted_lognormal(grid.logs, counts + added)
        odds: Floats = factors @ by_size
        counts = by_size * (1 / (1 + odds) @ factors)
    return odds / (1 + odds)
