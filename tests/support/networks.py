"""Networks made straight from a precision matrix, without the solver."""

import numpy as np

from dcggm.network import Diagnostics, Network
from dcggm.precision import Precision


def network_of(precision, names=None, mean=None):
    precision = np.asarray(precision, float)
    return Network(
        names=tuple(names or (f"x{column + 1}" for column in range(len(precision)))),
        n_samples=None,
        method="dc",
        sparse_precision=Precision.from_dense(precision).strongest_first(),
        mean=mean,
        diagnostics=Diagnostics(converged=True, iterations=0, objective=0, shrinkage=0, solve_seconds=0),
        selection=None,
        warnings=(),
    )


def codes(result):
    return {notice.code for notice in result.warnings}
