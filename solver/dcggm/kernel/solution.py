"""A box problem's answer, and the one case that needs no iteration."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Floats
from dcggm.errors import UnboundedError
from dcggm.kernel.box import make_box
from dcggm.kernel.optimality import duality_gap
from dcggm.precision import Precision

# Per variable. Less would warn of rounding that no edge feels; more would hide real shortfalls, which the
# gaps in `benchmarks.speed --parts glasso` would show.
_ACCEPTABLE_GAP = 1e-7


class Solution(NamedTuple):
    precision: Precision
    dual: Floats
    """W. Passing a solution on as a warm start overwrites it."""
    sweeps: int = 0
    gap: float = np.inf

    @property
    def converged(self) -> bool:
        return self.gap <= _ACCEPTABLE_GAP * len(self.dual)


def solve_saturated(covariance: Floats) -> Solution:
    """The fit with every edge and no penalty."""
    precision, dual = Precision.from_dense(invert(covariance)), covariance.copy()
    return Solution(precision, dual, 1, duality_gap(make_box(covariance, np.inf), dual, precision))


def invert(upper: Floats, ridge: float = 0.0) -> Floats:
    """The inverse of a matrix + ridge · I. Reads the upper triangle, and leaves the lower one zero."""
    work = upper.copy()
    work.flat[:: len(work) + 1] += ridge
    factor, failed = lapack.dpotrf(work.T, lower=True, overwrite_a=True)
    if failed:
        raise UnboundedError
    inverse: Floats = lapack.dpotri(factor, lower=True, overwrite_c=True)[0].T
    return inverse
