"""The objective −log det Ω + tr(SΩ) of a sparse matrix, without a dense p × p factorisation."""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.columns import to_columns
from dcggm.kernel.dense import cholesky
from dcggm.kernel.jit import compiled, inner
from dcggm.precision import Precision

# A bad value here shows in `benchmarks.speed --parts growth`.

# From this size, LAPACK's blocked factorisation repays the cost of the call.
_LAPACK_SIZE = 64


@compiled
def objective(covariance: Floats, precision: Precision) -> float:
    """Infinite unless `precision` is positive definite."""
    diagonal, rows, cols, values = precision
    trace = 0.0
    for j in range(len(diagonal)):
        trace += diagonal[j] * covariance[j, j]
    for e in range(len(values)):
        trace += 2 * values[e] * covariance[rows[e], cols[e]]
    return trace - log_det(precision)


@compiled
def log_det(precision: Precision) -> float:
    """Eliminate the variables with few neighbours, fewest first, then factor the dense rest."""
    p = len(precision.diagonal)
    if len(precision.values) > p * (2 + p // 16):
        dense = np.diag(precision.diagonal)
        for e in range(len(precision.values)):
            dense[precision.j[e], precision.i[e]] = precision.values[e]
        return _lower_log_det(dense)
    starts, index, value, pivots = to_columns(precision)
    degree, room = starts[1:] - starts[:p], starts[1:] - starts[:p]
    used = starts[p]
    for j in range(p):
        for at in range(starts[j], starts[j + 1]):
            value[at] *= -pivots[j]
    place = np.full(p, -1)
    total, left, limit = 0.0, p, 1
    while limit <= 2 + left // 16:
        before = left
        for v in range(p):
            if not 0 <= degree[v] <= limit:
                continue
            if not pivots[v] > 0:
                return -np.inf
            for at in range(starts[v], starts[v] + degree[v]):
                u = index[at]
                if degree[u] + degree[v] - 2 > room[u]:
                    room[u] = 2 * (degree[u] + degree[v])
                    while used + room[u] > len(index):
                        index, value = np.concatenate((index, index)), np.concatenate((value, value))
                    for offset in range(degree[u]):
                        index[used + offset] = index[starts[u] + offset]
                        value[used + offset] = value[starts[u] + offset]
                    starts[u] = used
                    used += room[u]
                _subtract_row(u, v, value[at] / pivots[v], starts, degree, index, value, place)
                pivots[u] -= value[at] * (value[at] / pivots[v])
            total += np.log(pivots[v])
            degree[v] = -1
            left -= 1
        if before - left <= left // 32:
            limit += 1
    return total + _dense_log_det(starts, degree, index, value, pivots)


@inner
def _subtract_row(
    u: int, v: int, ratio: float, starts: Ints, degree: Ints, index: Ints, value: Floats, place: Ints
) -> None:
    """Take `ratio` times row v from row u, which loses its entry for v."""
    end = starts[u] + degree[u] - 1
    for at in range(starts[u], end):
        if index[at] == v:
            index[at], value[at] = index[end], value[end]
        place[index[at]] = at
    for at in range(starts[v], starts[v] + degree[v]):
        if place[index[at]] >= 0:
            value[place[index[at]]] -= ratio * value[at]
        elif index[at] != u:
            index[end], value[end] = index[at], -ratio * value[at]
            end += 1
    for at in range(starts[u], end):
        place[index[at]] = -1
    degree[u] = end - starts[u]


@compiled
def _dense_log_det(starts: Ints, degree: Ints, index: Ints, value: Floats, pivots: Floats) -> float:
    position, size = np.empty_like(degree), 0
    for v in range(len(degree)):
        position[v] = size
        size += degree[v] >= 0
    core: Floats = np.zeros((size, size))
    for v in range(len(degree)):
        if degree[v] >= 0:
            core[position[v], position[v]] = pivots[v]
            for at in range(starts[v], starts[v] + degree[v]):
                core[position[v], position[index[at]]] = value[at]
    return _lower_log_det(core)


@compiled
def _lower_log_det(core: Floats) -> float:
    """From the lower triangle, which it overwrites."""
    size = len(core)
    if size < _LAPACK_SIZE:
        if not cholesky(core, size):
            return -np.inf
        power = -2.0
    else:
        try:
            core = np.asarray(np.linalg.cholesky(core), np.float64)
        except Exception:  # compiled code cannot catch a narrower class
            return -np.inf
        power = 2.0
    total = 0.0
    for a in range(size):
        total += power * np.log(core[a, a])
    return total
