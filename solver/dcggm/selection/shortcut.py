"""The best penalty of a small graphical lasso by an information criterion, without the whole curve.

Resampling repeats a selection thousands of times and reads only the winner. Between two penalties,
the objective is at least the lower one's and the edge count about the higher one's or more, so most
of the grid can be ruled out by bisection.
"""

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.ascent import ascend
from dcggm.kernel.box import Box
from dcggm.kernel.columns import to_columns, to_precision
from dcggm.kernel.jit import compiled
from dcggm.kernel.objective import objective
from dcggm.network import Precision

_TOLERANCE = 1e-8
_MAX_SWEEPS = 200


@compiled
def best_penalty(box: Box, penalties: Floats, n_samples: float, price: float) -> int:
    """The position that minimises n · objective + price · edges, or −1 if a fit failed.

    The penalties fall, and the first gives no edge.
    """
    p, count = len(box.diagonal), len(penalties)
    none = np.empty(0, np.int64)
    empty = Precision(1 / box.diagonal, none, none, np.empty(0))
    columns, duals = [to_columns(empty)] * count, np.empty((count, p, p))
    fits, edges, solved = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    fits[0], solved[0] = n_samples * objective(box.covariance, empty), True
    best, sparser, denser, at = 0, 0, 0, count - 1
    while at >= 0:
        # Between two solutions lies a point of the new box that is close to its solution.
        share = (
            (penalties[at] - penalties[denser]) / (penalties[sparser] - penalties[denser]) if denser else 0.0
        )
        for j in range(p):
            for i in range(p):
                high = duals[sparser, j, i] if sparser else box.diagonal[j] * (i == j)
                duals[at, j, i] = share * high + (1 - share) * (
                    duals[denser, j, i] if denser else box.covariance[j, i]
                )
        own = Box(box.covariance, box.diagonal, penalties[at], box.weights, box.marks)
        columns[at], progress, _ = ascend(
            own, duals[at], columns[denser], p * _TOLERANCE, 1e-3 * p, _MAX_SWEEPS
        )
        precision = to_precision(columns[at])
        fits[at], edges[at], solved[at] = (
            n_samples * objective(box.covariance, precision),
            len(precision.i),
            True,
        )
        if progress > p * _TOLERANCE or fits[at] == np.inf:
            return -1
        if fits[at] + price * edges[at] < fits[best] + price * edges[best]:
            best = at

        at, least, left = -1, fits[best] + price * edges[best], 0
        for right in range(1, count):
            if solved[right]:
                bound = fits[right] + price * (min(edges[left], edges[right]) - 1)
                if right > left + 1 and bound < least:
                    at, least, sparser, denser = (left + right) // 2, bound, left, right
                left = right
    return best
