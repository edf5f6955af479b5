"""A Monte Carlo test that all the variables are independent, which keeps noise from getting edges.

    T = Σ over the pairs of log(1 + BF(z)·p/pairs)

z is that of the plain correlation, and BF is for an edge of the sizes expected before the data. So T is the
log-likelihood ratio for about one edge per variable.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from dcggm.arrays import Ints
from dcggm.methods.problem import Problem
from dcggm.posterior.bayes_factors import SizeGrid
from dcggm.posterior.empirical_bayes import censoring_cutoff
from dcggm.posterior.pair_tests import BARTLETT
from dcggm.support.control import Control

# z-scores are counted in _N_BINS bins, of which the last is open.
_N_BINS = 61
_BIN_WIDTH = 0.1
_SIMULATIONS = 1000
# The share of tables of pure noise that get edges.
_LEVEL = 0.05


def has_any_edge(problem: Problem, control: Control, n_tests: int = 1) -> bool:
    """Among `n_tests` tables, the level is divided as by Bonferroni."""
    n_samples = problem.moments.effective_n or 0.0
    return len(problem.required) > 0 or independence_p_value(problem, n_samples, control) <= _LEVEL / n_tests


def independence_p_value(problem: Problem, n_samples: float, control: Control) -> float:
    p, n_pairs, df = problem.size, math.comb(problem.size, 2), max(n_samples - BARTLETT, 0.5)
    # A wide problem knows only each variable's largest correlations.
    cuts = _BIN_WIDTH * np.arange(_N_BINS) + (0 if problem.dense else censoring_cutoff(p))
    counts, bounds = np.zeros(_N_BINS), np.sqrt(-np.expm1(-(cuts**2) / df))
    for sizes in map(np.abs, problem.known_correlations()):
        counts += np.bincount(np.searchsorted(bounds, sizes[sizes > bounds[0]]) - 1, minlength=_N_BINS)
    grid = SizeGrid(n_samples, control)
    by_size = grid.bayes_factors(cuts + _BIN_WIDTH / 2, np.full(_N_BINS, float(df))).mean(axis=1)
    terms = np.log1p(p / n_pairs * (by_size @ grid.lognormal()))
    return float(np.mean(_by_chance(n_pairs, float(cuts[0])) @ terms >= counts @ terms))


@lru_cache(maxsize=4)
def _by_chance(n_pairs: int, first_cut: float) -> Ints:
    """The counts in each bin, in simulations of noise. Every resample of a table asks for the same."""
    shares = -2 * np.diff(ndtr(-first_cut - _BIN_WIDTH * np.arange(_N_BINS)), append=0)
    return np.random.default_rng(0).multinomial(n_pairs, [*shares, 0], _SIMULATIONS)[:, :-1]
