"""How far a solution is from the optimum."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.box import Box, edge_limits, measure_excess
from dcggm.kernel.columns import to_columns
from dcggm.kernel.jit import compiled, inlined
from dcggm.kernel.sweep import combine_rows
from dcggm.precision import Precision


@compiled
def duality_gap(box: Box, dual: Floats, precision: Precision) -> float:
    """An upper bound on the penalised objective's distance from its minimum.

    Moves W into the box, and onto the face that each edge's sign asks for. The gap is then
    tr E − log det(I + E) with E = ΩW − I, which is at most ‖E‖² / (2 − 2‖E‖): no factorisation.
    """
    _snap(box, dual, precision)
    starts, index, beta, diagonal = to_columns(precision)
    p = len(dual)
    row, inverse_variance = np.empty(p), 1 / box.diagonal
    squares = 0.0
    for j in range(p):
        combine_rows(dual, index[starts[j] :], beta[starts[j] :], starts[j + 1] - starts[j], row)
        row[j] += 1 / diagonal[j]
        total = 0.0
        for i in range(p):
            total += (dual[j, i] - row[i]) ** 2 * inverse_variance[i]
        squares += total * diagonal[j] * (diagonal[j] * box.diagonal[j])
    return squares / (2 - 2 * np.sqrt(squares)) if squares < 1 else np.inf


@inlined
def _snap(box: Box, dual: Floats, precision: Precision) -> None:
    covariance = box.covariance
    excess = np.empty(len(dual))
    for j in range(len(dual) if box.width < np.inf else 0):
        measure_excess(box, j, dual[j], excess)
        for i in range(j):
            if excess[i] > 0:
                dual[j, i] -= np.copysign(excess[i], dual[j, i] - covariance[j, i])
                dual[i, j] = dual[j, i]
    for e in range(len(precision.values)):
        i, j = precision.i[e], precision.j[e]
        low, high = edge_limits(box, j, i)
        dual[i, j] = dual[j, i] = covariance[j, i] + (high if precision.values[e] > 0 else low)
