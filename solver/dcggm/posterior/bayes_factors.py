"""How much likelier a z-score is with an edge than without, for each size of edge on a grid.

This is a Bayes factor on a test statistic (Johnson, 2005). For the size ρ_k, with μ = ρ_k·√information:

    BF_k(±) = N(z; ±μ, 1 + (width·μ)²) / N(z; 0, 1)

+ is an edge with the sign that was seen, and − one with the other. `width` is the standard deviation of log ρ
within one cell of the grid. A block of m parameters has no sign, and z² is noncentral χ²:

    BF_k = exp(−μ²/2)·₀F₁(; m/2; μ²z²/4)
"""

import math

import numpy as np
from scipy.special import ndtr

from dcggm.arrays import Bools, Floats, Ints
from dcggm.kernel.jit import compiled
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.accuracy --parts simulated wide dense certainty`.

N_SIZES = 16
# Sizes run from _WEAKEST/√n to _STRONGEST. Weaker edges would pass for none.
_WEAKEST = 0.6
_STRONGEST = 0.9
# Before the data, log|ρ| of an edge is normal with mean log(TYPICAL_SIZE) and this standard deviation.
TYPICAL_SIZE = 0.26
SIZE_SPREAD = 0.47
# The largest log BF that is kept.
_LARGEST = 300.0
# A log BF this far below a pair's largest counts as −∞.
_NEGLIGIBLE = 50.0


class SizeGrid:
    """The sizes of partial correlation that an edge may have, equally spaced in their logarithm."""

    def __init__(self, n_samples: float, control: Control) -> None:
        self.sizes = np.geomspace(_WEAKEST / np.sqrt(n_samples), _STRONGEST, N_SIZES)
        self.logs = np.log(self.sizes)
        self.width = (self.logs[1] - self.logs[0]) / math.sqrt(12)
        # Each size stands for those up to halfway to the next.
        self._bounds = np.concatenate(([-np.inf], (self.logs[1:] + self.logs[:-1]) / 2, [np.inf]))
        self._control, self._buffer = control, np.empty((0, 2, N_SIZES))

    def lognormal(self, centre: float = np.log(TYPICAL_SIZE), spread: float = SIZE_SPREAD) -> Floats:
        """The probability of each size, if its logarithm has this mean and standard deviation."""
        below = ndtr((self._bounds - centre) / spread)
        return np.asarray(np.maximum(below[1:] - below[:-1], 1e-12))

    def fitted(self, counts: Floats) -> Floats:
        """The lognormal law with the moments of so many edges of each size."""
        shares = counts / counts.sum()
        centre = float(shares @ self.logs)
        return self.lognormal(centre, float(shares @ (self.logs - centre) ** 2) ** 0.5)

    def censored_factors(self, cutoff: float, information: Floats) -> Floats:
        """P(|z| < cutoff | edge) / P(|z| < cutoff | no edge), by a column of `information` and by size."""
        means = np.sqrt(information) * self.sizes
        deviations = np.sqrt(1 + (self.width * means) ** 2)
        below = ndtr((cutoff - means) / deviations) - ndtr((-cutoff - means) / deviations)
        return np.asarray(below / (2 * ndtr(cutoff) - 1))

    def bayes_factors(self, z: Floats, information: Floats, n_parameters: Ints | int = 1) -> Floats:
        """By pair, sign and size. They last until the next call, since fresh memory would cost more."""
        if len(self._buffer) < len(z):
            self._buffer = np.empty((len(z) + len(z) // 8, 2, N_SIZES))
        factors, threads = self._buffer[: len(z)], self._control.threads
        self._control.map(
            lambda part: _fill(z[part], information[part], self.sizes, self.width, factors[part]),
            [slice(len(z) * k // threads, len(z) * (k + 1) // threads) for k in range(threads)],
        )
        if not isinstance(n_parameters, int):
            own = n_parameters > 1
            factors[own] = _of_blocks(
                z[own], np.outer(np.sqrt(information[own]), self.sizes), n_parameters[own]
            )[:, None]
        return factors


def _of_blocks(z: Floats, means: Floats, n_parameters: Ints) -> Floats:
    """With Amos's (1974) bound in the place of the Bessel ratio, ₀F₁ has this closed form."""
    a, c = (n_parameters[:, None] - 1) / 2, (n_parameters[:, None] + 1) / 2
    root = np.hypot(means * z[:, None], c)
    logs = root - c - a * np.log((a + root) / (a + c)) - means**2 / 2
    return np.asarray(np.exp(logs - np.maximum(logs.max(axis=1, keepdims=True) - _LARGEST, 0)))


@compiled
def _fill(z: Floats, information: Floats, sizes: Floats, width: float, factors: Floats) -> None:
    logs = np.empty(len(sizes))
    for pair in range(len(z)):
        root, most = math.sqrt(information[pair]), -np.inf
        for k in range(len(sizes)):
            mean = root * sizes[k]
            logs[k] = (z[pair] ** 2 - (z[pair] - mean) ** 2 / (1 + (width * mean) ** 2)) / 2
            most = max(most, logs[k])
        # A certain edge's factors are lowered together. Capping each would hide which size it has.
        excess = max(most - _LARGEST, 0.0)
        for k in range(len(sizes)):
            mean = root * sizes[k]
            variance = 1 + (width * mean) ** 2
            for side in range(2):
                log = logs[k] - side * 2 * z[pair] * mean / variance
                counts = log > most - _NEGLIGIBLE
                factors[pair, side, k] = math.exp(log - excess) / math.sqrt(variance) if counts else 0.0


@compiled
def posterior_odds(
    factors: Floats, weights: Floats, prior_same_sign: Floats, prior_opposite_sign: Floats, counted: Bools
) -> tuple[Floats, Floats, Floats]:
    """For each sign: odds = prior odds·Σ_k weights_k·BF_k. And the edges of each size among the `counted`."""
    odds_same_sign, odds_opposite_sign = np.empty(len(counted)), np.empty(len(counted))
    counts = np.zeros(len(weights))
    for pair in range(len(counted)):
        same, opposite = 0.0, 0.0
        for k in range(len(weights)):
            same += factors[pair, 0, k] * weights[k]
            opposite += factors[pair, 1, k] * weights[k]
        odds_same_sign[pair] = prior_same_sign[pair] * same
        odds_opposite_sign[pair] = prior_opposite_sign[pair] * opposite
        if counted[pair]:
            total = 1 + odds_same_sign[pair] + odds_opposite_sign[pair]
            one, other = prior_same_sign[pair] / total, prior_opposite_sign[pair] / total
            for k in range(len(weights)):
                counts[k] += weights[k] * (one * factors[pair, 0, k] + other * factors[pair, 1, k])
    return odds_same_sign, odds_opposite_sign, counts
