"""Compiled passes over the rows of a table, in which NaN is a gap. NumPy is slow along short rows."""

import numpy as np

from dcggm.arrays import Bools, Floats
from dcggm.kernel.jit import compiled, inner

# From this many gaps in a row, LAPACK's inverse repays the cost of the call.
_LAPACK_SIZE = 48


@compiled
def extremes_and_counts(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Of each column's observed values. An empty column runs from ∞ to −∞."""
    p = values.shape[1]
    low, high, counts = np.full(p, np.inf), np.full(p, -np.inf), np.zeros(p)
    for i in range(len(values)):
        for j in range(p):
            value = values[i, j]
            low[j] = value if value < low[j] else low[j]
            high[j] = value if value > high[j] else high[j]
            counts[j] += not np.isnan(value)
    return low, high, counts


@compiled
def rescale(values: Floats, origin: Floats, factor: Floats) -> tuple[Floats, Floats]:
    """Subtract and multiply in place. Returns each column's new sum and sum of squares."""
    p = values.shape[1]
    sums, squares = np.zeros(p), np.zeros(p)
    for i in range(len(values)):
        for j in range(p):
            value = (values[i, j] - origin[j]) * factor[j]
            values[i, j] = value
            value = 0.0 if np.isnan(value) else value
            sums[j] += value
            squares[j] += value * value
    return sums, squares


@compiled
def fill_gaps(filled: Floats, gaps: Bools, gradient: Floats, precision: Floats, weights: Floats) -> Floats:
    """Move each gap to its conditional mean, and return the weighted sum of the conditional covariances.

    `gradient` is the centred rows times `precision`. A row with the gaps of the one before reuses its
    inverse.
    """
    p = len(precision)
    uncertainty: Floats = np.zeros((p, p))
    columns, buffer = np.empty(p, np.uint64), np.empty(p * p)
    block, own, weight = buffer[:0].reshape(0, 0), np.empty(p), 0.0
    for row in range(len(filled)):
        count = 0
        for j in range(p):
            columns[count] = j
            count += gaps[row, j]
        if not weight:
            block = buffer[: count * count].reshape(count, count)
            for a in range(count):
                for b in range(count):
                    block[a, b] = precision[columns[a], columns[b]]
            if count < _LAPACK_SIZE:
                _invert(block)
            else:
                block = np.ascontiguousarray(np.linalg.inv(block.T).T)
        for a in range(count):
            own[a] = gradient[row, columns[a]]
        for a in range(count):
            step = 0.0
            for b in range(count):
                step += block[a, b] * own[b]
            filled[row, columns[a]] -= step
        weight, last = weight + weights[row], row + 1 == len(filled)
        for j in range(0 if last else p):
            last |= gaps[row, j] != gaps[row + 1, j]
        if last:
            for a in range(count):
                for b in range(count):
                    uncertainty[columns[a], columns[b]] += weight * block[a, b]
            weight = 0.0
    return uncertainty


@inner
def _invert(definite: Floats) -> None:
    """Gauss–Jordan elimination in place. A definite matrix needs no pivoting."""
    size = len(definite)
    for k in range(size):
        scale, definite[k, k] = 1 / definite[k, k], 1.0
        for b in range(size):
            definite[k, b] *= scale
        for a in range(size):
            if a != k:
                ratio, definite[a, k] = definite[a, k], 0.0
                for b in range(size):
                    definite[a, b] -= ratio * definite[k, b]
