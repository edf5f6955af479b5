"""Projected gradient ascent on log det W, for boxes whose answer is dense but nearly diagonal.

Heavy shrinkage makes such boxes. A sweep pays for every edge, whereas a step here is one LAPACK
inverse, and with W so well conditioned a few steps are enough.
"""

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import UnboundedError
from dcggm.kernel.box import Box, edge_limits, measure_excess
from dcggm.kernel.jit import compiled
from dcggm.kernel.solution import Solution, invert
from dcggm.network import Precision
from dcggm.plan import Control

_LEAST_SIZE = 48
_LEAST_DENSITY = 0.1
# The variance of the eigenvalues of W, scaled to a unit diagonal.
_MOST_SPREAD = 0.15
_MAX_STEPS = 40


def solve_by_gradient(box: Box, control: Control, gap_goal: float) -> Solution | None:
    """The solution, or None if this box does not suit the method."""
    p = len(box.diagonal)
    if p < _LEAST_SIZE or box.width == np.inf:
        return None
    density, spread = _profile(box)
    if density < _LEAST_DENSITY or spread > _MOST_SPREAD:
        return None
    dual, slope, length = np.diag(box.diagonal), np.zeros((p, p)), 1.0
    _advance(box, dual, slope, length)
    for steps in range(1, _MAX_STEPS + 1):
        control.check()
        try:
            inverse = invert(dual)
        except UnboundedError:
            return None
        error, ratio = _split_off_slope(box, dual, inverse, slope)
        if error < 1 and (gap := error**2 / (2 - 2 * error)) <= gap_goal:
            _mirror_upper(dual)
            return Solution(Precision.from_dense(inverse), dual, steps, gap)
        length = min(max(length * ratio, 0.1), 3.0)
        _advance(box, dual, slope, length)
    return None


@compiled
def _profile(box: Box) -> tuple[float, float]:
    """For the point of the box nearest the diagonal: its share of non-zeros, and its spread."""
    p = len(box.diagonal)
    zero, excess, inverse_variance = np.zeros(p), np.empty(p), 1 / box.diagonal
    count, squares = 0, 0.0
    for j in range(p):
        measure_excess(box, j, zero, excess)
        for i in range(p):
            count += excess[i] > 0
            squares += max(excess[i], 0.0) ** 2 * inverse_variance[i] * inverse_variance[j]
        if squares > p * _MOST_SPREAD:
            break
    return count / p**2, squares / p


@compiled
def _split_off_slope(box: Box, dual: Floats, inverse: Floats, slope: Floats) -> tuple[float, float]:
    """Move to `slope` the entries of W⁻¹ that the optimum would have at zero, leaving a sparse Ω.

    Returns a bound on ‖ΩW − I‖, and the Barzilai–Borwein factor for the step length.
    """
    p, variance = len(dual), box.diagonal
    squares, off_diagonal, before, overlap = 0.0, 0.0, 0.0, 0.0
    for j in range(p):
        for i in range(np.uint64(j + 1), np.uint64(p)):
            low, high = edge_limits(box, j, i)
            value, scale = inverse[j, i], variance[i] * variance[j]
            held = dual[j, i] == box.covariance[j, i] + (high if value > 0 else low)
            free = 0.0 if held else value
            before += slope[j, i] ** 2 / scale
            overlap += slope[j, i] * free
            squares += free * free * scale
            off_diagonal += dual[j, i] ** 2 / scale
            inverse[j, i], slope[j, i] = value - free, free * scale
    ratio = before / (before - overlap) if before > max(overlap, 0.0) else 1.0
    return np.sqrt(2 * squares) * (1 + np.sqrt(2 * off_diagonal)), ratio


@compiled
def _advance(box: Box, dual: Floats, slope: Floats, length: float) -> None:
    """Step along `slope` and back into the box, in the upper triangle."""
    for j in range(len(dual)):
        for i in range(np.uint64(j + 1), np.uint64(len(dual))):
            low, high = edge_limits(box, j, i)
            centre = box.covariance[j, i]
            dual[j, i] = min(max(dual[j, i] + length * slope[j, i], centre + low), centre + high)


@compiled
def _mirror_upper(matrix: Floats) -> None:
    for j in range(len(matrix)):
        for i in range(j):
            matrix[j, i] = matrix[i, j]
