"""The largest-K DC iteration, with its penalty raised until the budget holds."""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import FREE, PLAIN, Marks
from dcggm.kernel.solution import Solution, invert
from dcggm.kernel.solve import solve
from dcggm.precision import Precision
from dcggm.search.covariance import CovarianceSearch
from dcggm.search.moves import shortlist
from dcggm.search.refit import Graph

# A bad value here shows in `benchmarks.speed --parts dc_stocks`.

# Faster growth of η takes fewer steps, and gives small entries less chance to displace large ones.
_GROWTH = 1.5
# A guard: by then η has grown ten billionfold.
_MAX_STEPS = 60
# A step need only rank the entries. Tighter costs sweeps; looser spares the wrong ones.
_STEP_TOLERANCE = 1e-5


def run_dc(search: CovarianceSearch, required: Precision, budget: int) -> tuple[Graph, int]:
    """The graph that the DC iteration ends on, refitted, and the number of steps.

    A step solves the graphical lasso at η in which the largest entries go unpenalised, as long as
    they keep their sign. Smaller entries may grow and displace them, until η shuts them out.
    """
    box, p = search.box, len(required.diagonal)
    marks = search.marks.copy() if search.marks.size else np.zeros((p, p), np.int8)
    spare_count = budget - required.n_edges
    graph = search.refit(required.with_edges(*_ridge_start(box.covariance, marks, spare_count)))
    eta = _first_penalty(search, graph, spare_count)
    if eta == 0:
        return graph, 0

    solution, steps = Solution(graph.precision, graph.dual), 0
    while steps < _MAX_STEPS:
        spared = _largest(solution.precision, marks, spare_count)
        marks[spared.i, spared.j] = marks[spared.j, spared.i] = np.sign(spared.values)
        step_box = box._replace(width=eta, marks=marks)
        solution = solve(step_box, search.control, solution, rough=_STEP_TOLERANCE)
        marks[spared.i, spared.j] = marks[spared.j, spared.i] = PLAIN
        eta, steps = eta * _GROWTH, steps + 1
        if solution.precision.n_edges <= budget:
            break
    spared = _largest(solution.precision, marks, spare_count)
    return search.refit(spared.with_edges(required.i, required.j), solution.dual), steps


def _largest(precision: Precision, marks: Marks, count: int) -> Precision:
    optional = precision.keeping(marks[precision.i, precision.j] != FREE)
    if optional.n_edges <= count:
        return optional
    return optional.keeping(np.argpartition(-np.abs(optional.values), count)[:count])


def _ridge_start(covariance: Floats, marks: Marks, count: int) -> tuple[Ints, Ints]:
    """The unconstrained pairs that are largest in (S + I)⁻¹."""
    size = invert(covariance, ridge=1.0)
    p = len(size)
    np.abs(size, out=size)
    size[marks != PLAIN] = 0
    np.fill_diagonal(size, 0)
    # Slices, so that no second p × p array is needed.
    best = np.empty(0, np.int64)
    flat, stride = size.ravel(), 1 << 22
    for first in range(0, p * p, stride):
        floor = flat[best].min() if len(best) == count > 0 else 0.0
        best = np.concatenate((best, first + np.flatnonzero(flat[first : first + stride] > floor)))
        if len(best) > count:
            best = best[np.argpartition(-flat[best], count)[:count]]
    return best // p, best % p


def _first_penalty(search: CovarianceSearch, graph: Graph, count: int) -> float:
    """The η at which about `count` further pairs would enter, whatever the scale of the residuals."""
    covariance, p = search.box.covariance, len(graph.dual)
    rows, cols = shortlist(
        covariance, search.marks, graph.precision, graph.dual, min(p - 1, 8 + 4 * count // p)
    )
    residuals = np.sort(np.abs(covariance[rows, cols] - graph.dual[rows, cols]))[::-1]
    return float(residuals[min(count, len(residuals) - 1)]) if count and len(residuals) else 0.0
