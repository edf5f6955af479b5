"""Solve a box problem to a certified accuracy."""

import numpy as np

from dcggm.arrays import Ints
from dcggm.errors import UnboundedError
from dcggm.kernel.ascent import ascend
from dcggm.kernel.box import Box, interior_point
from dcggm.kernel.columns import to_columns, to_precision
from dcggm.kernel.components import split
from dcggm.kernel.gradient import solve_by_gradient
from dcggm.kernel.optimality import duality_gap
from dcggm.kernel.solution import Solution
from dcggm.precision import Precision
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.speed --parts glasso`.

# Duality gaps per variable. Small problems can afford nearly every digit.
_SMALL_SIZE = 100
_SMALL_GAP = 1e-16
_LARGE_GAP = 1e-11
# Stalled progress below this is accepted, to spare sweeps that gain nothing.
_NEARLY = 1e-9
_ROUNDING = 1e-28


def solve(box: Box, control: Control, start: Solution | None = None, *, rough: float = 0.0) -> Solution:
    """Minimise the box's objective, one group of components at a time.

    With `rough`, stop uncertified once a sweep gains less than that per variable.
    """
    p = len(box.diagonal)
    gap = _SMALL_GAP if p <= _SMALL_SIZE else _LARGE_GAP
    groups = split(box)
    if len(groups) == 1:
        return _solve_group(box, control, start, gap, rough)

    def solve_part(nodes: Ints) -> Solution:
        warm = start and Solution(start.precision.restricted(nodes), start.dual[np.ix_(nodes, nodes)])
        return _solve_group(box.restricted(nodes), control, warm, gap, rough)

    parts = control.map(solve_part, groups)
    dual = np.zeros((p, p))
    for nodes, part in zip(groups, parts, strict=True):
        dual[np.ix_(nodes, nodes)] = part.dual
    precision = Precision.assembled([part.precision for part in parts], groups)
    return Solution(precision, dual, max(part.sweeps for part in parts), sum(part.gap for part in parts))


def _solve_group(
    box: Box, control: Control, start: Solution | None, gap_goal: float, rough: float
) -> Solution:
    p = len(box.diagonal)
    if solution := solve_by_gradient(box, control, start, p * (rough or gap_goal)):
        return solution
    if start is None:
        start = Solution(Precision.edgeless(1 / box.diagonal), np.empty((p, p)))
        interior_point(box, start.dual)
    columns, dual = to_columns(start.precision), start.dual
    max_sweeps = max(500, 2_000_000 // (p * p))
    between_checks = min(max(16, 50_000_000 // (p * p)), 400)
    tolerance, progress, sweeps = p * (rough or gap_goal), 0.01 * p, 0
    while True:
        control.check()
        before = progress
        columns, progress, count = ascend(box, dual, columns, tolerance, progress, between_checks)
        sweeps += count
        if progress == np.inf:
            raise UnboundedError
        # On an ill-conditioned matrix, rounding ends all progress before the goal is reached.
        stalled = progress <= p * _ROUNDING or (count == between_checks and progress > 0.5 * before)
        if progress > tolerance and sweeps < max_sweeps and not (stalled and progress < p * _NEARLY):
            continue
        precision = to_precision(columns)
        if rough:
            return Solution(precision, dual, sweeps)
        solution = Solution(precision, dual, sweeps, duality_gap(box, dual, precision))
        done = solution.gap <= p * gap_goal or (stalled and solution.converged)
        if done or progress <= p * _ROUNDING or sweeps >= max_sweeps:
            return solution
        tolerance = max(progress * max(0.5 * p * gap_goal / solution.gap, 1e-6), p * _ROUNDING)
