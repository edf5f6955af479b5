"""The best fit of a small graphical lasso by an information criterion, without the whole curve.

Resampling repeats a selection thousands of times and reads only the winner. The fits at two penalties
put a floor under the scores between them, so bisection rules out most of the grid, and only a fit
that comes near the best is solved closely.

At this size the kernel's active sets and branches cost more than they save. Here every variable's
lasso takes the same step at once, which vectorises. That need not converge, and then the search gives up.
"""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.dense import cholesky, multiply
from dcggm.kernel.jit import compiled, inner
from dcggm.precision import Precision

# A bad value here shows in `benchmarks.uncertainty --parts speed`.

# A sweep's squared change of the coefficients, per variable: for a rough fit, and for a close one.
_TOLERANCES = (1e-7, 1e-12)
# A rough fit's count may be off by this many edges.
_DOUBTFUL_EDGES = 2
# More sweeps finish more fits here, and waste more on those that fall back to the whole path.
_MAX_SWEEPS = 300
# Rows are padded to whole vector registers.
_LANES = 8


@compiled
def best_fit(
    correlation: Floats, units: Floats, penalties: Floats, n_samples: float, edge_penalty: float
) -> tuple[int, Precision]:
    """The position that minimises n · objective + edge_penalty · edges, or −1 on giving up, and its Ω.

    The penalties fall, the first gives no edge, and they apply to variables of spread `units`.
    Ω is that of the standardised variables.
    """
    p, count = len(correlation), len(penalties)
    width = p + -p % _LANES
    target, weights = np.zeros((p, width)), np.zeros((p, width))
    for i in range(p):
        for j in range(p):
            target[i, j], weights[i, j] = correlation[i, j], 1 / (units[i] * units[j])
    # A trial is W and the coefficients, of which column j predicts variable j.
    trials, work, row = np.empty((count, 2, width, width)), np.empty((width, width)), np.empty(width)
    fits, edges, visits = np.zeros(count), np.zeros(count), np.zeros(count, np.int64)
    at, sparser, denser = 0, 0, 0
    while visits[at] < len(_TOLERANCES):
        dual, beta = trials[at, 0], trials[at, 1]
        if denser:
            share = (penalties[at] - penalties[denser]) / (penalties[sparser] - penalties[denser])
            _blend(trials[sparser].ravel(), trials[denser].ravel(), share, trials[at].ravel())
        elif not visits[at]:
            _start(correlation, at > 0, dual, beta)
        settled = _descend(target, weights, penalties[at], p * _TOLERANCES[visits[at]], dual, beta, work, row)
        value, edges[at] = _measure(weights, penalties[at], dual, beta, work)
        if not (settled and value < np.inf):
            return -1, _precision(dual, beta, 0)
        fits[at] = n_samples * value
        visits[at] += 1
        at, sparser, denser = _most_promising(penalties, fits, edges, visits, edge_penalty)
    return at, _precision(trials[at, 0], trials[at, 1], p)


@inner
def _most_promising(
    penalties: Floats, fits: Floats, edges: Floats, visits: Ints, edge_penalty: float
) -> tuple[int, int, int]:
    """The trial with the lowest floor, or the middle and the ends of an untried stretch with a lower one."""
    if not visits[-1]:
        return len(visits) - 1, 0, 0
    choice, least, left = (0, 0, 0), np.inf, 0
    for right in range(len(visits)):
        if not visits[right]:
            continue
        floor = fits[right] + edge_penalty * (edges[right] - _DOUBTFUL_EDGES * (visits[right] == 1))
        if floor < least:
            choice, least = (right, 0, 0), floor
        if right > left + 1:
            # The objective rises ever more slowly with λ², and edges seldom leave as λ falls.
            lowest = penalties[right] ** 2
            share = (penalties[right - 1] ** 2 - lowest) / (penalties[left] ** 2 - lowest)
            fit = fits[right] + share * (fits[left] - fits[right])
            floor = fit + edge_penalty * (min(edges[left], edges[right]) - 1)
            if floor < least:
                choice, least = ((left + right) // 2, left, right), floor
        left = right
    return choice


@inner
def _start(correlation: Floats, dense: bool, dual: Floats, beta: Floats) -> None:
    p = len(correlation)
    for i in range(len(dual)):
        for j in range(len(dual)):
            dual[i, j] = correlation[i, j] if max(i, j) < p and (dense or i == j) else 0.0
            beta[i, j] = 0.0


@inner
def _blend(first: Floats, second: Floats, share: float, blend: Floats) -> None:
    for k in range(len(blend)):
        blend[k] = second[k] + share * (first[k] - second[k])


@inner
def _descend(
    target: Floats,
    weights: Floats,
    penalty: float,
    tolerance: float,
    dual: Floats,
    beta: Floats,
    held: Floats,
    predicted: Floats,
) -> bool:
    p, width = target.shape
    for sweep in range(_MAX_SWEEPS):
        moved = 0.0
        for i in range(p):
            multiply(beta, width, dual[i], predicted)
            for j in range(width):
                pull, limit = target[i, j] - predicted[j] + beta[i, j], penalty * weights[i, j]
                held[i, j] = min(max(pull, -limit), limit)
                coefficient = pull - held[i, j] if j != i else 0.0
                moved += (coefficient - beta[i, j]) ** 2
                beta[i, j] = coefficient
        # W departs from S by what the penalty holds back, on which each pair has two opinions.
        for i in range(p):
            for j in range(i):
                dual[i, j] = dual[j, i] = target[i, j] - (held[i, j] + held[j, i]) / 2
        if sweep and moved <= tolerance:
            return True
    return False


@inner
def _measure(
    weights: Floats, penalty: float, dual: Floats, beta: Floats, factor: Floats
) -> tuple[float, float]:
    """The objective, which at the optimum is log det W + p less the penalty, and the edge count."""
    p = len(weights)
    value, entries = float(p), 0
    for j in range(p):
        unexplained, size = 1.0, 0.0
        for i in range(p):
            factor[j, i] = dual[j, i]
            unexplained -= beta[i, j] * dual[j, i]
            size += abs(beta[i, j]) * weights[j, i]
            entries += beta[i, j] != 0
        value -= penalty * size / unexplained
    if not cholesky(factor, p):
        return np.inf, 0.0
    for j in range(p):
        value -= 2 * np.log(factor[j, j])
    return value, entries / 2


@compiled
def _precision(dual: Floats, beta: Floats, p: int) -> Precision:
    diagonal, values, count = np.empty(p), np.empty(p * p), 0
    rows, columns = np.empty(p * p, np.int64), np.empty(p * p, np.int64)
    for j in range(p):
        unexplained = 1.0
        for i in range(p):
            unexplained -= beta[i, j] * dual[j, i]
        diagonal[j] = 1 / unexplained
        for i in range(j):
            rows[count], columns[count], values[count] = i, j, -beta[i, j] * diagonal[j]
            count += beta[i, j] != 0
    return Precision(diagonal, rows[:count], columns[:count], values[:count])
