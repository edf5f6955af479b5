"""The classical test of each pair given all the other variables, where there are rows enough for it.

It depends on no graph. So its p-values need no allowance for selection, and it sees links that show only
together, as when a variable follows the difference of two others that are nearly the same.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Floats
from dcggm.methods.block_problem import BlockProblem
from dcggm.methods.problem import Problem
from dcggm.posterior.coarse_scales import residual_reliability
from dcggm.posterior.pair_tests import BARTLETT, z_scores
from dcggm.precision import Precision

# With fewer, conditioning on every variable would leave the test little power.
_ROWS_PER_VARIABLE = 1.5
# Beyond this many variables, the inverse would cost more than the sampler.
_MOST_VARIABLES = 1000


class SaturatedTests(NamedTuple):
    pairs: Precision
    z: Floats


def saturated_tests(problem: Problem) -> SaturatedTests | None:
    """None also where the matrix is not a plain estimate, since its inverse would mostly show the repair."""
    p, moments = problem.size, problem.moments
    plain = problem.dense and problem.leverage is None and not isinstance(problem, BlockProblem)
    if not plain or moments.repaired or p > min(moments.n_rows / _ROWS_PER_VARIABLE, _MOST_VARIABLES):
        return None
    factor, failed = lapack.dpotrf(problem.correlation)
    if failed:
        return None
    inverse, (i, j) = lapack.dpotri(factor)[0], np.triu_indices(p, 1)
    pairs = Precision(inverse.diagonal().copy(), i, j, inverse[i, j])
    n_samples = moments.n_rows * (np.ones(len(i)) if moments.overlap is None else moments.overlap[i, j])
    df = np.maximum(n_samples - BARTLETT - (p - 2), 1)
    if moments.coarseness:
        reliability = residual_reliability(pairs, moments.coarseness.noise)
        df *= reliability[i] * reliability[j]
    return SaturatedTests(pairs, z_scores(pairs.partial_correlations(), df))
