"""Whether a principal component tells a variable anything that a few other variables do not.

In a sparse graph a variable's neighbours screen it off from everything else, the components included,
however large a hub makes those. A hidden cause is measured better by a component than by any few variables.
"""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.dense import cholesky, solve_lower, solve_upper
from dcggm.kernel.jit import compiled, inner

# A candidate with less of its variance left repeats what has been chosen.
_REDUNDANT = 1e-3


@compiled
def component_evidence(
    correlation: Floats, values: Floats, vectors: Floats, edge_penalty: float, most: int
) -> tuple[Floats, Floats]:
    """Each variable is regressed on up to `most` others, with and without the components (rows of `vectors`).

    Returns t²/n of each component for each variable, and by how much the components lower the logarithm
    of what is left of each variable, plus `edge_penalty` for each other variable that they save.
    """
    count, p = vectors.shape
    size, width = count + most, p + count
    evidence, gains = np.zeros((count, p)), np.zeros(p)
    cross, work, chosen = np.empty((count, width)), np.empty((size + 2, width)), np.empty(size, np.int64)
    lower, beta, unit = np.empty((size, size)), np.empty(size), np.empty(size)
    for j in range(p):
        # The components, less this variable's own part in them, against the variables and each other.
        for k in range(count):
            for i in range(p):
                cross[k, i] = values[k] * vectors[k, i] - vectors[k, j] * correlation[j, i]
            for m in range(count):
                cross[k, p + m] = (
                    values[k] * (k == m) + (1 - values[k] - values[m]) * vectors[k, j] * vectors[m, j]
                )
        alone, left_alone = _forward(correlation, cross, j, 0, most, edge_penalty, work, chosen)
        used, left = _forward(correlation, cross, j, count, most, edge_penalty, work, chosen)
        for a in range(used):
            beta[a] = _entry(correlation, cross, chosen[a], j)
            for b in range(a + 1):
                lower[a, b] = _entry(correlation, cross, chosen[a], chosen[b])
        if used < count or not min(left, left_alone) > _REDUNDANT or not cholesky(lower, used):
            continue
        gains[j] = np.log(left_alone / left) + edge_penalty * (alone - used + count)
        solve_lower(lower, used, beta)
        solve_upper(lower, used, beta)
        for k in range(count):
            for a in range(used):
                unit[a] = a == k
            evidence[k, j] = beta[k] ** 2 / solve_lower(lower, used, unit) / left
    return evidence, gains


@inner
def _forward(
    correlation: Floats,
    cross: Floats,
    j: int,
    forced: int,
    most: int,
    edge_penalty: float,
    work: Floats,
    chosen: Ints,
) -> tuple[int, float]:
    """Take the first `forced` components, then variables while each explains the share `edge_penalty`.

    Returns how many are in `chosen`, and the variance left. Each adds a row of a Cholesky factor to `work`.
    """
    p, width = len(correlation), cross.shape[1]
    left, pull = work[-1], work[-2]
    for i in range(width):
        left[i], pull[i] = _entry(correlation, cross, i, i), _entry(correlation, cross, j, i)
    for used in range(forced + most):
        best, gain = p + used if used < forced else -1, edge_penalty * left[j]
        for i in range(0 if used < forced else p):
            if i != j and left[i] > _REDUNDANT and pull[i] ** 2 > gain * left[i]:
                best, gain = i, pull[i] ** 2 / left[i]
        if best < 0 or not left[best] > 1e-9 or not left[j] > _REDUNDANT:
            return used, left[j]
        row, root = work[used], np.sqrt(left[best])
        for i in range(width):
            row[i] = _entry(correlation, cross, best, i)
        for a in range(used):
            share = work[a, best]
            for i in range(width):
                row[i] -= share * work[a, i]
        own = row[j] / root
        for i in range(width):
            row[i] /= root
            left[i] -= row[i] ** 2
            pull[i] -= own * row[i]
        chosen[used] = best
    return forced + most, left[j]


@inner
def _entry(correlation: Floats, cross: Floats, a: int, b: int) -> float:
    p = len(correlation)
    return float(cross[a - p, b] if a >= p else cross[b - p, a] if b >= p else correlation[a, b])
