"""The probability of each lagged effect: the two-groups model alone, since no test depends on a graph."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.posterior.bayes_factors import N_SIZES, SizeGrid, posterior_odds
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
    grid, seen = SizeGrid(max(float(np.median(information)), 1.0), control), np.ones(len(z), np.bool_)
    factors, counts = grid.bayes_factors(z, information), np.zeros(N_SIZES)
    added = _SIZE_PSEUDOCOUNT * grid.lognormal(np.log(_TYPICAL_SIZE), _SIZE_SPREAD)
    for _ in range(_EM_STEPS):
        density = (counts.sum() + 1) / (len(z) + _TEST_PSEUDOCOUNT)
        prior = np.full(len(z), density / (1 - density) / 2)
        same, opposite, counts = posterior_odds(factors, grid.fitted(counts + added), prior, prior, seen)
    return np.asarray((same + opposite) / (1 + same + opposite))
