"""One pass of block coordinate ascent on log det W over the box."""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import PLAIN, Box, limits, measure_excess
from dcggm.kernel.columns import Columns
from dcggm.kernel.jit import compiled
from dcggm.kernel.lasso import make_lasso, solve_lasso

# New rows are mirrored into columns this many at a time, so that every write fills cache lines.
_BLOCK = 16
_MAX_GROWTHS = 50
# A variable with less than this share of its variance unexplained has no finite precision.
_DEGENERATE = 1e-12


@compiled
def sweep(
    box: Box, dual: Floats, columns: Columns, tolerance: float, relaxation: float
) -> tuple[Columns, float]:
    """Solve every column in turn and update `dual`, which is W, in place.

    Returns the new columns and about how much log det W rose: infinity if W stopped being definite.
    """
    covariance, weights, marks = box.covariance, box.weights, box.marks
    p = len(dual)
    lasso = make_lasso(p, min(p, 32))
    active, row, excess = np.empty(p, np.int64), np.empty(p), np.empty(p)
    starts, diagonal = np.zeros(p + 1, np.int64), columns.diagonal.copy()
    index, beta = np.empty(len(columns.index) + p, np.int64), np.empty(len(columns.index) + p)
    progress = 0.0
    for j in range(p):
        first = j - j % _BLOCK
        size = columns.starts[j + 1] - columns.starts[j]
        for a in range(size):
            active[a] = columns.index[columns.starts[j] + a]
            lasso.beta[a] = columns.beta[columns.starts[j] + a]
        loaded = 0
        for growth in range(_MAX_GROWTHS):
            if size > len(lasso.gram):
                smaller, lasso, loaded = lasso, make_lasso(p, min(p, size + size // 2)), 0
                for a in range(size):
                    lasso.beta[a] = smaller.beta[a]
            for a in range(loaded, size):
                i = active[a]
                width = box.width * weights[j, i] if weights.size else box.width
                mark = np.int64(marks[j, i]) if marks.size else PLAIN
                lasso.low[a], lasso.high[a] = limits(mark, width) if width < np.inf else (0.0, 0.0)
                lasso.target[a], lasso.weight[a] = covariance[j, i], diagonal[i]
            _load_gram(dual, first, j, active, loaded, size, lasso.gram)
            loaded = size
            solve_lasso(lasso, size, box.diagonal[j], tolerance / p)
            combine_rows(dual, active, lasso.beta, size, row)
            if box.width == np.inf or growth == _MAX_GROWTHS - 1:
                break
            size = _admit_violators(box, j, row, excess, active, lasso.beta, size)
            if size == loaded:
                break

        if starts[j] + size > len(index):
            index, beta = np.concatenate((index, index)), np.concatenate((beta, beta))
        end, unexplained, lean = starts[j], box.diagonal[j], 0.0
        for a in range(size):
            unexplained -= lasso.beta[a] * row[active[a]]
            lean += lasso.beta[a] * (row[active[a]] - dual[j, active[a]])
            if lasso.beta[a] != 0.0 or box.width == np.inf:
                index[end], beta[end] = active[a], lasso.beta[a]
                end += 1
        if not unexplained > _DEGENERATE * box.diagonal[j]:
            return columns, np.inf
        starts[j + 1], diagonal[j] = end, 1 / unexplained
        # Overshooting speeds convergence; this bound on the Schur complement keeps it definite.
        safe = box.diagonal[j] == dual[j, j] and 4 * (relaxation - 1) * lean < (2 - relaxation) * unexplained
        progress += _store_row(dual, j, row, box.diagonal[j], diagonal, relaxation if safe else 1.0)
    return Columns(starts, index[: starts[p]], beta[: starts[p]], diagonal), progress


@compiled
def _load_gram(dual: Floats, first: int, j: int, active: Ints, loaded: int, size: int, gram: Floats) -> None:
    """Extend the Gram block, after bringing its rows up to date with the block's finished columns."""
    for a in range(loaded, size):
        i = np.uint64(active[a])
        for done in range(np.uint64(first), np.uint64(j)):
            dual[i, done] = dual[done, i]
        for b in range(size):
            gram[a, b] = dual[i, np.uint64(active[b])]
        for b in range(loaded):
            gram[b, a] = gram[a, b]


@compiled
def combine_rows(matrix: Floats, index: Ints, weights: Floats, size: int, row: Floats) -> None:
    """Set `row` to a weighted sum of rows, four at a time to save passes over it."""
    p = len(row)
    for i in range(p):
        row[i] = 0.0
    whole = size - size % 4
    for a in range(0, whole, 4):
        i0, i1, i2, i3 = index[a], index[a + 1], index[a + 2], index[a + 3]
        w0, w1, w2, w3 = weights[a], weights[a + 1], weights[a + 2], weights[a + 3]
        for i in range(p):
            row[i] += w0 * matrix[i0, i] + w1 * matrix[i1, i] + w2 * matrix[i2, i] + w3 * matrix[i3, i]
    for a in range(whole, size):
        i0, w0 = index[a], weights[a]
        for i in range(p):
            row[i] += w0 * matrix[i0, i]


@compiled
def _admit_violators(
    box: Box, j: int, row: Floats, excess: Floats, active: Ints, beta: Floats, size: int
) -> int:
    """Add the entries furthest outside the box to the active set, at most doubling it."""
    p = len(row)
    measure_excess(box, j, row, excess)
    for a in range(size):
        excess[active[a]] = 0.0
    outside = 0
    for i in range(p):
        outside += excess[i] > 0
    if outside == 0:
        return size

    end = size
    for i in range(p):
        if excess[i] > 0:
            active[end], beta[end] = i, 0.0
            end += 1
    room = 2 * size + 16
    while end > room:
        total = 0.0
        for a in range(size, end):
            total += excess[active[a]]
        mean, kept = total / (end - size), size
        for a in range(size, end):
            if excess[active[a]] > mean:
                active[kept] = active[a]
                kept += 1
        end = kept if size < kept < end else room
    return end


@compiled
def _store_row(
    dual: Floats, j: int, row: Floats, variance: float, diagonal: Floats, relaxation: float
) -> float:
    p = len(row)
    row[j] = dual[j, j] = variance
    moved = 0.0
    for i in range(p):
        change = row[i] - dual[j, i]
        moved += change * change * diagonal[i]
        dual[j, i] += relaxation * change
    first = j - j % _BLOCK
    last = min(first + _BLOCK, p)
    for i in range(first, last):
        dual[i, j] = dual[j, i]
    if j == last - 1:
        for i in range(p):
            for done in range(np.uint64(first), np.uint64(last)):
                dual[i, done] = dual[done, i]
    return moved * diagonal[j]
