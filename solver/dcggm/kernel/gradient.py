"""Projected gradient ascent on log det W, for boxes whose answer is dense.

A sweep pays the square of each variable's degree, whereas a step here is one LAPACK inverse. Only the
pairs without an edge are free to move, and the fewer they are, the fewer steps it takes. So too when
W is nearly diagonal, as it is under heavy shrinkage.
"""

from collections import deque

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Floats
from dcggm.kernel.box import Box, edge_limits, interior_point, measure_excess
from dcggm.kernel.jit import compiled
from dcggm.kernel.solution import Solution
from dcggm.precision import Precision
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.speed --parts glasso`.

# Below this, a step's LAPACK calls cost more than whole sweeps.
_LEAST_SIZE = 48
# This beats sweeps once this share of the pairs have an edge, if W is nearly diagonal.
_LEAST_EASY_DENSITY = 0.1
# The same for any W.
_LEAST_DENSITY = 0.3
# The density takes about this many steps to show.
_PROBATION = 3
# A plain penalty above this, on the scale of correlations, leaves no graph dense enough to try.
_WIDEST = 0.07
# The variance of the eigenvalues of W, scaled to a unit diagonal.
_MOST_EASY_SPREAD = 0.15
# More steps finish more problems here, and waste more on those that go back to sweeps.
_MAX_STEPS = 300
# Barzilai–Borwein steps do not always gain, so each is held only against the worst of the last few.
_MEMORY = 8
_ROUNDING = 1e-9


def solve_by_gradient(box: Box, control: Control, start: Solution | None, gap_goal: float) -> Solution | None:
    """The solution, or None if this box does not suit the method."""
    p = len(box.diagonal)
    if p < _LEAST_SIZE or box.width == np.inf:
        return None
    density, spread = _profile(box)
    if density >= _LEAST_EASY_DENSITY and spread <= _MOST_EASY_SPREAD:
        return _climb(box, control, np.diag(box.diagonal), gap_goal, 0.0)
    density = min(density, 2 * start.precision.n_edges / p**2) if start else density
    if density < _LEAST_DENSITY or (not box.weights.size and box.width > _WIDEST * box.diagonal.mean()):
        return None
    if start and (solution := _climb(box, control, start.dual.copy(), gap_goal, _LEAST_DENSITY)):
        return solution
    inside = np.empty((p, p))
    interior_point(box, inside)
    return _climb(box, control, inside, gap_goal, _LEAST_DENSITY)


def _climb(
    box: Box, control: Control, base: Floats, gap_goal: float, least_density: float
) -> Solution | None:
    """From the point of the box nearest `base`. All the matrices are kept in their upper triangles."""
    p = len(base)
    dual, slope, scales, length = np.zeros((p, p)), np.zeros((p, p)), box.diagonal, 1.0
    recent: deque[float] = deque(maxlen=_MEMORY)
    for steps in range(1, _MAX_STEPS + 1):
        control.check()
        _advance(box, base, slope, scales, length, dual)
        factor, failed = lapack.dpotrf(dual.T, lower=True)
        height = -np.inf if failed else float(np.log(factor.diagonal()).sum())
        if failed and not recent:
            return None
        if height < min(recent, default=height) - _ROUNDING:
            length /= 3
            continue
        inverse = lapack.dpotri(factor, lower=True, overwrite_c=True)[0].T
        scales = 1 / inverse.diagonal()
        error, length, density = _split_off_slope(box, base, dual, inverse, scales, slope)
        if error < 1 and (gap := error**2 / (2 - 2 * error)) <= gap_goal:
            _mirror_upper(dual)
            return Solution(Precision.from_dense(inverse), dual, steps, gap)
        length = length if recent else 1.0
        if density < least_density * min((len(recent) - 1) / _PROBATION, 1):
            return None
        recent.append(height)
        base, dual = dual, base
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
    return count / p**2, squares / p


@compiled
def _split_off_slope(
    box: Box, base: Floats, dual: Floats, inverse: Floats, scales: Floats, slope: Floats
) -> tuple[float, float, float]:
    """Move to `slope` the entries of W⁻¹ that the optimum would have at zero, leaving a sparse Ω.

    Returns a bound on ‖ΩW − I‖, the length of the next step, and the share of pairs with an edge.
    """
    p, variance = len(dual), box.diagonal
    squares, off_diagonal, moved, bent, edges = 0.0, 0.0, 0.0, 0.0, 0
    for j in range(p):
        for i in range(np.uint64(j + 1), np.uint64(p)):
            low, high = edge_limits(box, j, i)
            value, step, scale = inverse[j, i], dual[j, i] - base[j, i], variance[i] * variance[j]
            held = dual[j, i] == box.covariance[j, i] + (high if value > 0 else low)
            free = 0.0 if held else value
            moved += step * step / (scales[i] * scales[j])
            bent += step * (slope[j, i] - value)
            squares += free * free * scale
            off_diagonal += dual[j, i] ** 2 / scale
            edges += held
            inverse[j, i], slope[j, i] = value - free, free
    error = np.sqrt(2 * squares) * (1 + np.sqrt(2 * off_diagonal))
    return error, moved / bent if bent > 0 else 1.0, 2 * edges / p**2


@compiled
def _advance(box: Box, base: Floats, slope: Floats, scales: Floats, length: float, dual: Floats) -> None:
    """Step from `base` along `slope`, each entry scaled by its curvature, and back into the box."""
    for j in range(len(dual)):
        dual[j, j] = box.diagonal[j]
        for i in range(np.uint64(j + 1), np.uint64(len(dual))):
            low, high = edge_limits(box, j, i)
            centre, step = box.covariance[j, i], length * scales[j] * scales[i] * slope[j, i]
            dual[j, i] = min(max(base[j, i] + step, centre + low), centre + high)


@compiled
def _mirror_upper(matrix: Floats) -> None:
    for j in range(len(matrix)):
        for i in range(j):
            matrix[j, i] = matrix[i, j]
