"""How likely a pair is to be an edge, under a prior that is learnt from all the pairs together."""

import numpy as np
from scipy.special import expit, logsumexp, ndtr, ndtri

from dcggm.arrays import Bools, Floats
from dcggm.precision import Precision
from dcggm.support.blocks import row_blocks

# A bad value here shows in `benchmarks.accuracy --parts simulated`.

# An edge's partial correlation is one of a few sizes, give or take a share of itself. The least is
# set in standard errors, since anything weaker cannot be told from no edge.
_SIZES, _SPREAD, _WEAKEST = 10, 0.15, 2.0
# Before the data, sizes are half-normal with this scale, and that belief is worth this many edges.
_TYPICAL_SIZE, _SIZE_PSEUDOCOUNT = 0.26, 10.0
# Steadies the learnt density in small graphs, at the price of more edges on noise.
_EDGE_PSEUDOCOUNT = 4.0
# However dense the graph, an edge must rest on evidence of its own and not on the crowd's.
# Among few variables, though, even a usual degree makes a dense graph.
_MOST_ODDS, _USUAL_DEGREE = 0.15, 3.0
# Enough that binning the correlations does not move the evidence.
_BINS = 2000


class EdgePrior:
    """Learns the share of pairs that are edges, the mix of their sizes, and how much hubs attract."""

    def __init__(self, n_variables: int, n_samples: float, n_edges: int) -> None:
        self._n_variables, self._n_samples = n_variables, n_samples
        self._n_pairs = n_variables * (n_variables - 1) / 2
        self._sizes = np.geomspace(min(_WEAKEST / np.sqrt(n_samples), 0.5), 1, _SIZES)
        density = self._sizes * np.exp(-0.5 * (self._sizes / _TYPICAL_SIZE) ** 2)
        self._weights = self._first_weights = density / density.sum()
        self._n_edges = float(n_edges)
        self.unlisted_edges = 0.0

    def update(self, pairs: Precision, present: Bools, squared: Floats, variances: Floats) -> Floats:
        """Each pair's probability, given its ρ² and variance product; then one EM step on the prior."""
        ends = np.concatenate((pairs.i[present], pairs.j[present]))
        degree = np.bincount(ends, minlength=self._n_variables)
        one, other = degree[pairs.i] - present, degree[pairs.j] - present
        freedom = np.maximum(self._n_samples - 2.5 - (one + other) / 2, 1)
        information = freedom * variances * pairs.diagonal[pairs.i] * pairs.diagonal[pairs.j]
        ratios = self._likelihood_ratios(squared, freedom, information) * self._weights
        bayes_factor = ratios.sum(axis=1) + 1e-300

        # Degrees that vary more than Poisson ones imply gamma-distributed attractions of this shape.
        mean = degree.mean()
        shape = 1 + mean**2 / max(degree.var() - mean, 1e-3)
        attraction = (shape + one) * (shape + other) / (shape + mean) ** 2
        absent = max(self._n_pairs - self._n_edges, 0)
        learnt_odds = (self._n_edges + _EDGE_PSEUDOCOUNT) / (absent + _EDGE_PSEUDOCOUNT)
        prior_odds = min(learnt_odds, max(_MOST_ODDS, _USUAL_DEGREE / self._n_variables))
        odds = bayes_factor * attraction * prior_odds
        chance: Floats = odds / (1 + odds)

        unlisted = self._edges_below_the_list(pairs.n_edges, prior_odds)
        self.unlisted_edges = float(unlisted.sum())
        counts = (chance / bayes_factor) @ ratios + unlisted + _SIZE_PSEUDOCOUNT * self._first_weights
        self._weights, self._n_edges = counts / counts.sum(), float(chance.sum()) + self.unlisted_edges
        return chance

    def chance_of_no_edge(self, correlation: Floats) -> float:
        """The probability that the variables are independent, against any number of edges being real."""
        p, freedom = self._n_variables, np.full(_BINS, max(self._n_samples - 2.5, 1))
        # Bins are fine near zero, where the correlations of a large sample lie.
        counts = np.zeros(_BINS + 1)
        for rows in row_blocks(p, p):
            bins = (np.sqrt(np.abs(correlation[rows])) * _BINS).astype(np.int64).ravel()
            counts += np.bincount(bins, minlength=_BINS + 1)[: _BINS + 1]
        counts[-2] += counts[-1] - p
        squared = ((np.arange(_BINS) + 0.5) / _BINS) ** 4
        ratio = self._likelihood_ratios(squared, freedom, freedom) @ self._first_weights
        shares = np.minimum(np.geomspace(2, 2 * p, 8) / self._n_pairs, 0.5)
        evidence = logsumexp(counts[:-1] / 2 @ np.log1p(np.outer(ratio - 1, shares)), b=1 / len(shares))
        # The fewer the pairs, the more believable it is that none is linked.
        prior_odds = np.clip(20 / self._n_pairs, 0.025, 1)
        return float(expit(np.log(prior_odds) - evidence))

    def _edges_below_the_list(self, n_listed: int, prior_odds: float) -> Floats:
        """How many edges of each size to expect among the pairs whose z-scores were too small to list."""
        unlisted = self._n_pairs - n_listed
        if unlisted <= 0:
            return np.zeros(_SIZES)
        cutoff, mean = ndtri(0.5 + 0.5 * unlisted / self._n_pairs), np.sqrt(self._n_samples) * self._sizes
        missed = ndtr(cutoff - mean) - ndtr(-cutoff - mean)
        odds = prior_odds * self._weights * missed * self._n_pairs / unlisted
        expected: Floats = unlisted * odds / (1 + odds.sum())
        return expected

    def _likelihood_ratios(self, squared: Floats, freedom: Floats, information: Floats) -> Floats:
        """For each pair and size: how much likelier its z-score is with an edge than without."""
        z = np.sqrt(-freedom * np.log1p(-np.minimum(squared, 0.999)))[:, None]
        mean = np.sqrt(information)[:, None] * self._sizes
        variance = 1 + (_SPREAD * mean) ** 2
        same_sign = np.exp(np.minimum(z * z / 2 - (z - mean) ** 2 / 2 / variance, 300))
        ratios: Floats = same_sign * (1 + np.exp(-2 * z * mean / variance)) / 2 / np.sqrt(variance)
        return ratios
