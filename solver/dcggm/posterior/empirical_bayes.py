"""The default prior, which is learnt from all the pairs together: Efron's (2008) two-groups model.

    prior odds of an edge (i, j) with a given sign = π/(1 − π) · degree_factor_ij · P(sign)
    log|ρ| of an edge ~ N(centre, spread²)

π, the share of concordant signs, centre and spread are fitted by expectation-maximisation. Only large
z-scores are looked at, so the rest are censored: the fit must know how often an edge of each size falls among
them, or it would invent weak edges to explain the strong ones that hubs make easy to see.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from dcggm.arrays import Bools, Floats, Ints
from dcggm.kernel.jit import compiled
from dcggm.moments import Moments
from dcggm.posterior.bayes_factors import (
    N_SIZES,
    SIZE_SPREAD,
    TYPICAL_SIZE,
    SizeGrid,
    fitted_lognormal,
    lognormal,
)
from dcggm.posterior.pair_tests import PairTests
from dcggm.posterior.sizes import Sizes, posterior_sizes
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.accuracy --parts simulated wide dense certainty`.

# π = (edges + EDGE_PSEUDOCOUNT) / (pairs + PAIR_PSEUDOCOUNT). Before the data that is about 1/6: at 1/2,
# any pair in doubt among a few would enter.
EDGE_PSEUDOCOUNT = 2.5
PAIR_PSEUDOCOUNT = 16.0
# π·(p − 1) ≤ n/ROWS_PER_NEIGHBOUR. With more neighbours than the rows tell apart, overfitting feeds itself.
ROWS_PER_NEIGHBOUR = 16
# Edges of each kind, concordant and not, that are added to those seen. With fewer, one doubtful edge among a
# few variables would vouch for itself.
_SIGN_PSEUDOCOUNT = 6.0
# Edges of the sizes expected beforehand that are added to those seen. More steady a small sample.
_SIZE_PSEUDOCOUNT = 12.0
# Past this mean degree, edges that reinforce each other must shrink for the matrix to stay definite. So those
# added have the median size TYPICAL_SIZE·min(1, _FREE_DEGREE/mean degree)^γ.
_FREE_DEGREE = 2.2
# γ rises from 0 to 1 between these shares of concordant signs. Were it always 1, rows that depend on each
# other would get still more false edges.
_MIXED_SIGNS = 0.6
_ONE_SIGN = 0.82
# The z-scores that are learnt from are those that this many unrelated pairs per variable would reach. Every
# such pair must be among the candidates, so more would need longer lists.
_CHANCE_PAIRS = 1.5
# Fitted edges are chosen for looking strong, so the diagonal overstates how visible a further one is.
_VISIBILITY_POWER = 0.8
# The quantiles of Ω_ii that stand for all the variables in the censored part.
_N_QUANTILES = 12
_QUANTILE_LEVELS = (np.arange(_N_QUANTILES) + 0.5) / _N_QUANTILES
# The pairs of quantiles with i ≤ j. One with i < j also stands for (j, i), and so has twice the weight.
_QUANTILE_I, _QUANTILE_J = np.triu_indices(_N_QUANTILES)
_PAIR_WEIGHTS = np.where(_QUANTILE_I == _QUANTILE_J, 1, 2) / _N_QUANTILES**2
# For each graph. With fewer, the number of faint edges in a wide table is still rising when the sampler ends.
_EM_STEPS = 3


def censoring_cutoff(n_variables: int, n_groups: int = 1) -> float:
    """The z-score that _CHANCE_PAIRS·p unrelated pairs would pass, in all the groups together."""
    return -float(ndtri(min(_CHANCE_PAIRS * n_variables / math.comb(n_variables, 2), 1) / 2 / n_groups))


class EmpiricalBayesPrior:
    def __init__(self, n_variables: int, moments: Moments, control: Control) -> None:
        self._n_variables, self._n_samples = n_variables, moments.effective_n or 0.0
        self._n_pairs = math.comb(n_variables, 2)
        self._most_density = moments.n_rows / ROWS_PER_NEIGHBOUR / (n_variables - 1)
        self._grid = SizeGrid(self._n_samples, control)
        self._weights, self._concordant = self._grid.lognormal(), 0.5
        self.expected_edges = math.nan

    def update(self, tests: PairTests) -> Floats:
        if math.isnan(self.expected_edges):
            self.expected_edges = int(tests.degrees.sum()) / 2
        factors = self._grid.bayes_factors(tests.z, tests.information, tests.n_parameters)
        shape, degree_factor = hub_terms(tests)
        cutoff = 0.0 if len(tests.z) == self._n_pairs else censoring_cutoff(self._n_variables)
        censored = self._censored_factors(cutoff, tests.pairs.diagonal, np.add(shape, tests.degrees))
        seen = single_z(tests.z, tests.n_parameters) >= cutoff
        pairs = _Pairs(factors, degree_factor, tests.sign_concordance, seen, censored)
        probabilities, self._weights, self.expected_edges, self._concordant = _expect_and_maximise(
            pairs,
            self._grid.logs,
            self._n_variables,
            self._most_density,
            self._weights,
            self.expected_edges,
            self._concordant,
        )
        return probabilities

    def odds(self, tests: PairTests) -> Floats:
        """Of an edge, before the pair's own test."""
        return _odds(self.expected_edges, self._n_pairs, self._most_density) * hub_terms(tests)[1]

    def sizes(self, sizes: Sizes, unsigned: Bools) -> tuple[Floats, Floats, Floats]:
        """As `posterior_sizes`, under what has been learnt."""
        positive = np.where(unsigned, 1.0, 0.5 + (self._concordant - 0.5) * sizes.indirect)
        estimates, grid = np.where(unsigned, np.abs(sizes.estimates), sizes.estimates), self._grid
        return posterior_sizes(estimates, sizes.variances, positive, grid.sizes, self._weights, grid.width)

    def _censored_factors(self, cutoff: float, diagonal: Floats, propensity: Floats) -> Floats:
        """For each size: P(|z| < cutoff | edge) / P(|z| < cutoff | no edge).

        An edge shows more clearly at a node whose other edges explain it well, as a hub's do.
        """
        if not cutoff:
            return np.zeros(N_SIZES)
        order = np.argsort(diagonal)
        mass = np.cumsum(propensity[order])
        quantiles = diagonal[order[np.searchsorted(mass, _QUANTILE_LEVELS * mass[-1])]] ** _VISIBILITY_POWER
        information = self._n_samples * quantiles[_QUANTILE_I, None] * quantiles[_QUANTILE_J, None]
        return np.asarray(_PAIR_WEIGHTS @ self._grid.censored_factors(cutoff, information))


class _Pairs(NamedTuple):
    bayes_factors: Floats
    degree_factor: Floats
    concordance: Floats
    seen: Bools
    censored_factors: Floats


@compiled
def _expect_and_maximise(
    pairs: _Pairs, logs: Floats, p: int, most_density: float, weights: Floats, edges: float, concordant: float
) -> tuple[Floats, Floats, float, float]:
    """Returns the pairs' probabilities, and the new `weights`, `edges` and `concordant`."""
    factors, degree_factor, concordance, seen, censored = pairs
    n_pairs, probabilities = p * (p - 1) // 2, np.empty(len(seen))
    for _ in range(_EM_STEPS):
        odds, counts = _odds(edges, n_pairs, most_density), np.zeros(N_SIZES)
        n_censored, signed_edges, concordant_edges = n_pairs, 0.0, 0.0
        for e in range(len(seen)):
            prior_same = odds * degree_factor[e] * (0.5 + (concordant - 0.5) * concordance[e])
            prior_opposite, same, opposite = odds * degree_factor[e] - prior_same, 0.0, 0.0
            for k in range(N_SIZES):
                same += prior_same * weights[k] * factors[e, 0, k]
                opposite += prior_opposite * weights[k] * factors[e, 1, k]
            absent = 1 / (1 + same + opposite)
            probabilities[e] = min((same + opposite) * absent, 1.0)
            if seen[e]:
                n_censored -= 1
                signed_edges += abs(concordance[e]) * probabilities[e]
                concordant_edges += abs(concordance[e]) * absent * (same if concordance[e] > 0 else opposite)
                for k in range(N_SIZES):
                    counts[k] += absent * (prior_same * factors[e, 0, k] + prior_opposite * factors[e, 1, k])
        total, edges = 1.0, 0.0
        for k in range(N_SIZES):
            total += odds * weights[k] * censored[k]
        for k in range(N_SIZES):
            counts[k] = weights[k] * (counts[k] + odds * censored[k] * n_censored / total)
            edges += counts[k]
        concordant = concordant_share(concordant_edges, signed_edges)
        weights = size_law(logs, counts, 2 * edges / p, concordant)
    return probabilities, weights, edges, concordant


@compiled
def _odds(edges: float, n_pairs: int, most_density: float) -> float:
    density = min((edges + EDGE_PSEUDOCOUNT) / (n_pairs + PAIR_PSEUDOCOUNT), most_density)
    return density / (1 - density)


def hub_terms(tests: PairTests) -> tuple[float, Floats]:
    """Each variable's propensity for edges is gamma-distributed, so degrees are negative binomial.

    Returns the moment estimate of their shape, and for each pair the product of two posterior mean
    propensities.
    """
    degrees, (d_i, d_j) = tests.degrees, tests.other_neighbours
    mean = int(degrees.sum()) / len(degrees)
    shape = 1 + mean**2 / max(int(degrees @ degrees) / len(degrees) - mean**2 - mean, 1e-3)
    return shape, (shape + d_i) * (shape + d_j) / (shape + mean) ** 2


@compiled
def concordant_share(concordant_edges: float, edges: float) -> float:
    return (concordant_edges + _SIGN_PSEUDOCOUNT) / (edges + 2 * _SIGN_PSEUDOCOUNT)


@compiled
def size_law(logs: Floats, counts: Floats, mean_degree: float, concordant: float) -> Floats:
    """The probability of each size, from the expected number of edges that have it."""
    power = min(max((concordant - _MIXED_SIGNS) / (_ONE_SIGN - _MIXED_SIGNS), 0.0), 1.0)
    typical = TYPICAL_SIZE * (_FREE_DEGREE / max(mean_degree, _FREE_DEGREE)) ** power
    both = lognormal(logs, math.log(typical), SIZE_SPREAD)
    for k in range(len(logs)):
        both[k] = counts[k] + _SIZE_PSEUDOCOUNT * both[k]
    return fitted_lognormal(logs, both)


def single_z(z: Floats, n_parameters: Ints | int) -> Floats:
    """For a block, the z-score of one parameter that has the same p-value."""
    if isinstance(n_parameters, int):
        return z
    single, blocks = z.copy(), n_parameters > 1
    single[blocks] = -ndtri(chdtrc(n_parameters[blocks], z[blocks] ** 2) / 2)
    return single
