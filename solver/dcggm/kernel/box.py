"""The penalty, stated as its dual: a box around S in which W = Ω⁻¹ must lie."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats, Ints
from dcggm.kernel.jit import compiled, inner

Marks: TypeAlias = NDArray[np.int8]

# How one pair is penalised. A DC step spares one sign of an entry and charges the other twice.
PLAIN = 0
SPARE_POSITIVE = 1
SPARE_NEGATIVE = -1
FREE = 2
FORBIDDEN = 3


class Box(NamedTuple):
    """Minimise −log det Ω + Σ diagonal_j Ω_jj + Σ_{i≠j} (S_ij Ω_ij + width · weights_ij |Ω_ij|).

    `weights` and `marks` are p × p, or empty for all ones and all PLAIN. An infinite width fits the
    maximum likelihood on the pairs that the solver is started with.
    """

    covariance: Floats
    diagonal: Floats
    width: float
    weights: Floats
    marks: Marks

    def restricted(self, nodes: Ints) -> "Box":
        block = np.ix_(nodes, nodes)
        return Box(
            self.covariance[block],
            self.diagonal[nodes],
            self.width,
            self.weights[block] if self.weights.size else self.weights,
            self.marks[block] if self.marks.size else self.marks,
        )


def make_box(
    covariance: Floats,
    width: float,
    *,
    diagonal_penalty: Floats | float = 0.0,
    weights: Floats | None = None,
    marks: Marks | None = None,
) -> Box:
    return Box(
        covariance,
        covariance.diagonal() + diagonal_penalty,
        float(width),
        np.empty((0, 0)) if weights is None else weights,
        np.empty((0, 0), np.int8) if marks is None else marks,
    )


@inner
def _limits(mark: int, width: float) -> tuple[float, float]:
    """The least and the most that W_ij − S_ij may be."""
    if mark == PLAIN:
        return -width, width
    if mark == SPARE_POSITIVE:
        return -2 * width, 0.0
    if mark == SPARE_NEGATIVE:
        return 0.0, 2 * width
    if mark == FREE:
        return 0.0, 0.0
    return -np.inf, np.inf


@inner
def edge_limits(box: Box, j: int, i: int) -> tuple[float, float]:
    """The limits for a pair that the solver holds as an edge."""
    if box.width == np.inf:
        return 0.0, 0.0
    width = box.width * box.weights[j, i] if box.weights.size else box.width
    return _limits(box.marks[j, i] if box.marks.size else PLAIN, width)


@inner
def measure_excess(box: Box, j: int, row: Floats, excess: Floats) -> None:
    """Set `excess` to how far each entry of a candidate row j of W lies outside the box."""
    covariance, weights, marks = box.covariance, box.weights, box.marks
    if marks.size:
        for i in range(len(row)):
            low, high = _limits(marks[j, i], box.width * weights[j, i] if weights.size else box.width)
            excess[i] = max(low - row[i] + covariance[j, i], row[i] - covariance[j, i] - high)
    elif weights.size:
        for i in range(len(row)):
            excess[i] = abs(row[i] - covariance[j, i]) - box.width * weights[j, i]
    else:
        for i in range(len(row)):
            excess[i] = abs(row[i] - covariance[j, i]) - box.width
    excess[j] = 0.0


@compiled
def interior_point(box: Box, dual: Floats) -> None:
    """Set `dual` to S, shrunk toward the diagonal as far as the box allows."""
    covariance, weights, marks = box.covariance, box.weights, box.marks
    p = len(dual)
    share = 1.0 if box.width < np.inf and not marks.size else 0.0
    for j in range(p if share else 0):
        for i in range(j):
            width = box.width * weights[j, i] if weights.size else box.width
            if share * abs(covariance[j, i]) > width:
                share = width / abs(covariance[j, i])
    for j in range(p):
        for i in range(p):
            dual[j, i] = (1 - share) * covariance[j, i]
        dual[j, j] = box.diagonal[j]
