"""Ω held as p sparse regressions, and its conversion to and from an edge list."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats, Ints
from dcggm.kernel.jit import compiled
from dcggm.precision import Precision


class Columns(NamedTuple):
    """Variable j regresses on `others[starts[j]:starts[j + 1]]`, with β = −Ω_ij / Ω_jj."""

    starts: Ints
    others: Ints
    beta: Floats
    diagonal: Floats


@compiled
def to_columns(precision: Precision) -> Columns:
    diagonal, rows, cols, values = precision
    starts = np.zeros(len(diagonal) + 1, np.int64)
    for e in range(len(rows)):
        starts[rows[e] + 1] += 1
        starts[cols[e] + 1] += 1
    for j in range(len(diagonal)):
        starts[j + 1] += starts[j]
    filled = starts.copy()
    index, beta = np.empty(starts[-1], np.int64), np.empty(starts[-1])
    for e in range(len(rows)):
        for i, j in ((rows[e], cols[e]), (cols[e], rows[e])):
            index[filled[j]] = i
            beta[filled[j]] = -values[e] / diagonal[j]
            filled[j] += 1
    return Columns(starts, index, beta, diagonal.copy())


@compiled
def to_precision(columns: Columns) -> Precision:
    """Take each pair from its later column, which is the one that W agrees with."""
    starts, index, beta, diagonal = columns
    rows, cols, values = np.empty(len(index), np.int64), np.empty(len(index), np.int64), np.empty(len(index))
    count = 0
    for j in range(len(diagonal)):
        for at in range(starts[j], starts[j + 1]):
            if index[at] < j:
                rows[count], cols[count], values[count] = index[at], j, -beta[at] * diagonal[j]
                count += 1
    return Precision(diagonal.copy(), rows[:count], cols[:count], values[:count])


@compiled
def doubled(values: NDArray[Any]) -> NDArray[Any]:
    """With as much room again. `np.concatenate` would take far longer to compile."""
    longer = np.empty(2 * len(values), values.dtype)
    for at in range(len(values)):
        longer[at] = values[at]
    return longer
