"""How likely a pair is to be an edge, under a prior that is learnt from all the pairs together."""

import numpy as np

from dcggm.arrays import Bools, Floats
from dcggm.network import Precision

_SIZES = 10
_WEAKEST = 1.0
_SPREAD = 0.15
_SIZE_PSEUDOCOUNT = 3.0
_EDGE_PSEUDOCOUNT = 1.0


class EdgePrior:
    """A share of the pairs are edges, and their partial correlations are a mixture of a few sizes."""

    def __init__(self, n_variables: int, n_samples: float, n_edges: int) -> None:
        self._n_variables, self._n_samples = n_variables, n_samples
        self._n_pairs = n_variables * (n_variables - 1) / 2
        self._sizes = np.geomspace(_WEAKEST / np.sqrt(n_samples), 1, _SIZES)
        self._weights = np.full(_SIZES, 1 / _SIZES)
        self._n_edges = float(n_edges)

    def update(self, pairs: Precision, present: Bools, squared: Floats, variances: Floats) -> Floats:
        """Each pair's probability, given its ρ² and variance product; then one EM step on the prior."""
        degree = np.bincount(
            np.concatenate((pairs.i[present], pairs.j[present])), minlength=self._n_variables
        )
        others = degree[pairs.i] + degree[pairs.j] - 2 * present
        freedom = np.maximum(self._n_samples - 3 - others / 2, 1)
        z = np.sqrt(-freedom * np.log1p(-np.minimum(squared, 0.999)))[:, None]
        mean = (
            np.sqrt(freedom * variances * pairs.diagonal[pairs.i] * pairs.diagonal[pairs.j])[:, None]
            * self._sizes
        )
        spread = 1 + (_SPREAD * mean) ** 2
        ratios = np.exp(np.minimum(z * z / 2 - (z - mean) ** 2 / 2 / spread, 300))
        ratios *= (1 + np.exp(-2 * z * mean / spread)) / 2 / np.sqrt(spread) * self._weights
        bayes_factor = ratios.sum(axis=1) + 1e-300
        odds = bayes_factor * (self._n_edges + _EDGE_PSEUDOCOUNT) / (2 * self._n_pairs - self._n_edges) * 2
        chance: Floats = odds / (1 + odds)
        counts = (chance / bayes_factor) @ ratios + _SIZE_PSEUDOCOUNT
        self._weights, self._n_edges = counts / counts.sum(), float(chance.sum())
        return chance
