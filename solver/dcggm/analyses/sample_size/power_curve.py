"""The share of studies that reach the target, as a logistic curve in log n.

    power(n) = ε + (1 − 2ε)·expit(c + slope·(log n − log n*))

c is such that the curve has the wanted power at n*. The posterior of n* and the slope is found on a grid,
which holds even when every small study fails and every large one succeeds.
"""

import numpy as np
from scipy.special import expit, logit, xlogy

from dcggm.analyses.sample_size.options import FEWEST_ROWS
from dcggm.arrays import Bools, Floats, Ints

# ε. Without it, one odd study far from n* would flatten the curve.
_LAPSE = 0.01
_SLOPES = np.geomspace(0.3, 60, 30)
# The grid of n* has this step in log n, and reaches this factor beyond the sizes that may be tried.
_STEP = 0.005
_REACH = 5.0
# The answer is this sure to be enough. At n*'s median, every other plan would fall short.
_ASSURANCE = 0.9


class PowerCurve:
    def __init__(self, sizes: Ints, reached: Bools, power: float, max_rows: int) -> None:
        self._logs = np.arange(np.log(FEWEST_ROWS / _REACH), np.log(max_rows * _REACH), _STEP)
        self._level = logit((power - _LAPSE) / (1 - 2 * _LAPSE))
        likelihood = np.zeros((len(_SLOPES), len(self._logs)))
        for size in np.unique(sizes).tolist():
            own, chance = reached[sizes == size], self._powers(size)
            likelihood += xlogy(own.sum(), chance) + xlogy((~own).sum(), 1 - chance)
        self._weights = np.exp(likelihood - likelihood.max())

    def needed(self) -> Floats:
        """The lower end of n*'s 95% interval, the answer, and the upper end."""
        return np.exp(_quantiles(self._logs, self._weights.sum(axis=0), _ASSURANCE))

    def at(self, size: int) -> Floats:
        """The same for the power, with its median in the middle."""
        return _quantiles(self._powers(size).ravel(), self._weights.ravel(), 0.5)

    def _powers(self, size: int) -> Floats:
        curve = expit(self._level + np.outer(_SLOPES, np.log(size) - self._logs))
        return np.asarray(_LAPSE + (1 - 2 * _LAPSE) * curve)


def _quantiles(values: Floats, weights: Floats, middle: float) -> Floats:
    order, levels = np.argsort(values), np.array([0.025, middle, 0.975])
    return np.asarray(values[order[np.searchsorted(weights[order].cumsum(), levels * weights.sum())]])
