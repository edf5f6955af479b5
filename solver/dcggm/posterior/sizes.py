"""How large a pair's partial correlation ρ is, supposing that the pair is an edge.

In one graph, with r and df from the pair's test and f = √(df/information):

    estimate = r·f
    variance = ((1 − r²)²·f² + 4·estimate²·(1 − f))/df

The second term is the error of f, taken at its largest. f is the share of Ω_ii that is not owed to the
pair's other neighbours. For a pair that is no edge, it is
first raised to f/(f + (1 − f)·(1 − r²)), which it would be once the edge was added.
"""

import math
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.jit import compiled
from dcggm.posterior.pair_tests import PairTests

# Keeps a variance above zero.
_LARGEST = 1 - 1e-9
# A cell of the grid this far below a pair's likeliest, in log-likelihood, is passed over.
_NEGLIGIBLE = 20.0


class Sizes(NamedTuple):
    """Before any prior."""

    estimates: Floats
    variances: Floats
    indirect: Floats
    """From −1 to 1: the sign of the link that other paths make."""

    @staticmethod
    def of(tests: PairTests) -> "Sizes":
        r, f = tests.partial.clip(-_LARGEST, _LARGEST), np.sqrt(np.minimum(tests.df / tests.information, 1))
        f = np.where(tests.present, f, f / (f + (1 - f) * (1 - r**2)))
        estimates = r * f
        variances = (((1 - r**2) * f) ** 2 + 4 * estimates**2 * (1 - f)) / tests.df
        if not isinstance(tests.n_parameters, int):
            # For a block of m parameters, z² has the mean m + λ and the variance 2m + 4λ.
            further = tests.n_parameters - 1
            signal = np.maximum(estimates**2 / variances - further, 0)
            estimates = np.copysign(np.sqrt(signal * variances), estimates)
            variances = variances * (1 + further / (2 * signal + np.sqrt(2 * tests.n_parameters)))
        return Sizes(estimates, variances, tests.sign_concordance * np.sign(r))

    def sums(self, weights: Floats) -> Floats:
        """A row for each sum that `pooled` needs."""
        terms = (np.ones(len(weights)), self.estimates, self.estimates**2 + self.variances, self.indirect)
        return np.asarray(weights * np.array(terms))

    @staticmethod
    def pooled(sums: Floats) -> "Sizes":
        """Over several graphs. The variance takes in how much their estimates differ."""
        estimates, squares, indirect = sums[1:] / sums[0]
        return Sizes(estimates, np.maximum(squares - estimates**2, (1 - _LARGEST) ** 2), indirect)


@compiled
def posterior_sizes(
    estimates: Floats, variances: Floats, positive: Floats, grid: Floats, weights: Floats, width: float
) -> tuple[Floats, Floats, Floats]:
    """Each pair's log Bayes factor for an edge, and the posterior mean and variance of ρ if it is one.

    Before the data, ρ is positive with the probability `positive`, and |ρ| ~ N(grid_k, (width·grid_k)²) with
    the probability weights_k.
    """
    log_factors, means, spreads = np.empty(len(estimates)), np.empty(len(estimates)), np.empty(len(estimates))
    for pair in range(len(estimates)):
        estimate, variance, least = estimates[pair], variances[pair], np.inf
        for size in grid:
            least = min(least, (abs(estimate) - size) ** 2 / (variance + (width * size) ** 2) / 2)
        total, first, second = 1e-300, 0.0, 0.0
        for k in range(len(grid)):
            own = (width * grid[k]) ** 2
            both = own + variance
            for side in range(2):
                centre, prior = (-grid[k], 1 - positive[pair]) if side else (grid[k], positive[pair])
                cost = (estimate - centre) ** 2 / both / 2 - least
                if cost < _NEGLIGIBLE:
                    weight = prior * weights[k] * math.exp(-cost) / math.sqrt(both)
                    shift = (centre - estimate) * variance / both
                    total, first = total + weight, first + weight * shift
                    second += weight * (shift**2 + variance * own / both)
        log_factors[pair] = math.log(total * math.sqrt(variance)) - least + estimate**2 / variance / 2
        means[pair], spreads[pair] = estimate + first / total, second / total - (first / total) ** 2
    return log_factors, means, spreads
