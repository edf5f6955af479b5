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

from dcggm.arrays import Floats, Ints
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
# With L a pair's largest log BF, any other counts as −∞ below max(L − _NEGLIGIBLE, min(L, 0) − _FAINT).
_NEGLIGIBLE = 50.0
_FAINT = 20.0


class SizeGrid:
    """The sizes of partial correlation that an edge may have, equally spaced in their logarithm."""

    def __init__(self, n_samples: float, control: Control) -> None:
        self.logs = np.linspace(np.log(_WEAKEST / np.sqrt(n_samples)), np.log(_STRONGEST), N_SIZES)
        self.sizes = np.exp(self.logs)
        self.width = (self.logs[1] - self.logs[0]) / math.sqrt(12)
        self._control, self._buffer = control, np.empty((0, 2, N_SIZES))

    def lognormal(self, centre: float = math.log(TYPICAL_SIZE), spread: float = SIZE_SPREAD) -> Floats:
        """The probability of each size, if its logarithm has this mean and standard deviation."""
        return lognormal(self.logs, centre, spread)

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
        z, information = np.ascontiguousarray(z), np.ascontiguousarray(information)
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


@compiled
def lognormal(logs: Floats, centre: float, spread: float) -> Floats:
    """Each size stands for those up to halfway to the next."""
    weights, below = np.empty(len(logs)), 0.0
    for k in range(len(logs)):
        bound = (logs[k] + logs[k + 1]) / 2 if k + 1 < len(logs) else np.inf
        through = math.erfc((centre - bound) / (spread * math.sqrt(2))) / 2
        weights[k], below = max(through - below, 1e-12), through
    return weights


@compiled
def fitted_lognormal(logs: Floats, counts: Floats) -> Floats:
    """The law with the moments of so many edges of each size."""
    total, first, second = 0.0, 0.0, 0.0
    for k in range(len(logs)):
        total, first, second = (
            total + counts[k],
            first + counts[k] * logs[k],
            second + counts[k] * logs[k] ** 2,
        )
    return lognormal(logs, first / total, math.sqrt(max(second / total - (first / total) ** 2, 1e-12)))


def _of_blocks(z: Floats, means: Floats, n_parameters: Ints) -> Floats:
    """With Amos's (1974) bound in the place of the Bessel ratio, ₀F₁ has this closed form."""
    a, c = (n_parameters[:, None] - 1) / 2, (n_parameters[:, None] + 1) / 2
    root = np.hypot(means * z[:, None], c)
    logs = root - c - a * np.log((a + root) / (a + c)) - means**2 / 2
    return np.asarray(np.exp(logs - np.maximum(logs.max(axis=1, keepdims=True) - _LARGEST, 0)))


@compiled
def _fill(z: Floats, information: Floats, sizes: Floats, width: float, factors: Floats) -> None:
    same, opposite, scale = np.empty(len(sizes)), np.empty(len(sizes)), np.empty(len(sizes))
    for pair in range(len(z)):
        root, own, most = math.sqrt(information[pair]), z[pair], -np.inf
        for k in range(len(sizes)):
            mean = root * sizes[k]
            scale[k] = 1 / math.sqrt(1 + (width * mean) ** 2)
            same[k] = (own**2 - ((own - mean) * scale[k]) ** 2) / 2
            opposite[k] = (own**2 - ((own + mean) * scale[k]) ** 2) / 2
        for k in range(len(sizes)):
            most = max(most, same[k])
        # A certain edge's factors are lowered together. Capping each would hide which size it has.
        excess, least = max(most - _LARGEST, 0.0), max(most - _NEGLIGIBLE, min(most, 0.0) - _FAINT)
        for k in range(len(sizes)):
            factors[pair, 0, k] = math.exp(same[k] - excess) * scale[k] if same[k] > least else 0.0
            factors[pair, 1, k] = math.exp(opposite[k] - excess) * scale[k] if opposite[k] > least else 0.0
