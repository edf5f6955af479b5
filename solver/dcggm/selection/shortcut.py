"""The best penalty of a small graphical lasso by an information criterion, without the whole curve.

Resampling repeats a selection thousands of times and reads only the winner. Between two penalties,
the objective is at least the lower one's and the edge count about the higher one's or more, so most
of the grid can be ruled out by bisection. At this size the kernel's active sets cost more than they
save, so the trial fits use bare coordinate descent, and give up on a matrix too hard for that.
"""

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.dense import cholesky, multiply
from dcggm.kernel.jit import compiled, inner

_TOLERANCE = 1e-9
_MAX_SWEEPS = 40
_PASSES = 2


@compiled
def best_penalty(
    covariance: Floats, penalties: Floats, n_samples: float, price: float
) -> tuple[int, Floats, Floats]:
    """The position that minimises n · objective + price · edges, or −1 on giving up; its W and its Ω.

    The penalties fall, and the first gives no edge.
    """
    p, count = len(covariance), len(penalties)
    duals, betas, diagonals = np.empty((count, p, p)), np.empty((count, p, p)), np.empty((count, p))
    fits, edges, solved = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    row, factor = np.empty(p), np.empty((p, p))
    best, sparser, denser, at = 0, 0, 0, 0
    while at >= 0:
        dual, beta, diagonal = duals[at], betas[at], diagonals[at]
        # Between two solutions lies a point that is close to the new one.
        share = (
            (penalties[at] - penalties[denser]) / (penalties[sparser] - penalties[denser]) if denser else 0.0
        )
        for j in range(p):
            diagonal[j] = diagonals[denser, j] if denser else 1 / covariance[j, j]
            for i in range(p):
                if denser:
                    dual[j, i] = share * duals[sparser, j, i] + (1 - share) * duals[denser, j, i]
                    beta[j, i] = share * betas[sparser, j, i] + (1 - share) * betas[denser, j, i]
                else:
                    dual[j, i], beta[j, i] = covariance[j, i] * (at > 0 or i == j), 0.0
        if not _descend(covariance, penalties[at], dual, beta, diagonal, row):
            return -1, dual, beta
        value, edges[at] = _measure(penalties[at], dual, beta, diagonal, factor)
        if value == np.inf:
            return -1, dual, beta
        fits[at], solved[at] = n_samples * value, True
        if fits[at] + price * edges[at] < fits[best] + price * edges[best]:
            best = at

        at, least, left = -1 if solved[-1] else count - 1, fits[best] + price * edges[best], 0
        for right in range(1, count):
            if solved[right]:
                bound = fits[right] + price * (min(edges[left], edges[right]) - 1)
                if right > left + 1 and bound < least:
                    at, least, sparser, denser = (left + right) // 2, bound, left, right
                left = right

    for j in range(p):
        for i in range(p):
            factor[i, j] = diagonals[best, j] * (1.0 if i == j else -betas[best, j, i])
    return best, duals[best], factor


@inner
def _descend(
    covariance: Floats, penalty: float, dual: Floats, beta: Floats, diagonal: Floats, row: Floats
) -> bool:
    p = len(dual)
    for _ in range(_MAX_SWEEPS):
        moved = 0.0
        for j in range(p):
            own = beta[j]
            multiply(dual, p, own, row)
            for _ in range(_PASSES):
                for i in range(p):
                    pull = covariance[j, i] - row[i] + dual[i, i] * own[i]
                    change = (max(pull - penalty, 0.0) + min(pull + penalty, 0.0)) / dual[i, i] - own[i]
                    if change != 0.0 and i != j:
                        own[i] += change
                        for k in range(p):
                            row[k] += change * dual[i, k]
            unexplained, squares, row[j] = dual[j, j], 0.0, dual[j, j]
            for i in range(p):
                unexplained -= own[i] * row[i]
                squares += (row[i] - dual[j, i]) ** 2 * diagonal[i]
                dual[j, i] = dual[i, j] = row[i]
            if not unexplained > 0:
                return False
            diagonal[j] = 1 / unexplained
            moved += squares / unexplained
        if moved <= p * _TOLERANCE:
            return True
    return False


@inner
def _measure(
    penalty: float, dual: Floats, beta: Floats, diagonal: Floats, factor: Floats
) -> tuple[float, int]:
    """The objective, which at the optimum is log det W + p less the penalty, and the edge count."""
    p = len(dual)
    value, edges = float(p), 0
    for j in range(p):
        for i in range(p):
            factor[j, i] = dual[j, i]
            value -= penalty * abs(beta[j, i]) * diagonal[j]
            edges += i < j and beta[j, i] != 0
    if not cholesky(factor, p):
        return np.inf, edges
    for j in range(p):
        value -= 2 * np.log(factor[j, j])
    return value, edges
