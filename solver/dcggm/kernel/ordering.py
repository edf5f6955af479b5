"""An order in which to eliminate a sparse matrix's variables, and the entries that this fills in.

Variables with few neighbours go first, until a dense core is left. A large random graph leaves too large a
core. Then the fill below a size is left out. That changes the inverse by about that size, and single
entries by up to ten times as much.
"""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Ints
from dcggm.kernel.columns import doubled, to_columns
from dcggm.kernel.jit import compiled
from dcggm.precision import Precision

# A bad value here shows in `benchmarks.speed --parts growth`.

# Larger cores keep more graphs exact, and a factorisation takes the cube of their size.
LARGEST_CORE = 4000
# For a factorisation that is repeated many times.
QUICK_CORE = 1600
# An elimination costs the square of the neighbours. Allowing more leaves out less, slowly.
_MOST_NEIGHBOURS = 128
_NEGLECTED = (0.0, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, np.inf)
# A quick ordering that cannot be exact leaves out at least this much.
_QUICK_NEGLECT = 1e-3
# An entry near zero may yet grow, so it is given the fill of this partial correlation.
_FAINTEST = 0.02


class Ordering(NamedTuple):
    position: Ints
    """Of each variable. Those of the core come last."""
    starts: Ints
    rows: Ints
    """The later positions that the one at k is linked to, rising, are `rows[starts[k]:starts[k + 1]]`."""
    neglected: float
    """The size of fill that is left out. With 0, a factorisation is exact."""


def find_ordering(precision: Precision, core: int, neglected: float = 0.0) -> Ordering | None:
    """The most exact one within this `core`, from `neglected` up. None if the matrix is indefinite."""
    p, partial = len(precision.diagonal), precision.partial_correlations()
    finest = _QUICK_NEGLECT * (core <= QUICK_CORE)
    for size in (size for size in _NEGLECTED if size >= neglected and not 0 < size < finest):
        values = np.copysign(np.maximum(np.abs(partial), _FAINTEST if size else 0), -partial)
        unit = Precision(np.ones(p), precision.i, precision.j, values)
        order, starts, others, definite = _eliminate(
            unit, size, core, _MOST_NEIGHBOURS if size < np.inf else p
        )
        if not definite and 0 < size < np.inf:
            # Perhaps only for the entries that were raised.
            order, starts, others, definite = _eliminate(
                unit._replace(values=-partial), size, core, _MOST_NEIGHBOURS
            )
        if not definite:
            return None
        if p - len(order) <= core:
            break
    position = np.empty(p, np.int64)
    position[np.concatenate((order, np.setdiff1d(np.arange(p), order)))] = np.arange(p)
    keys = np.repeat(np.arange(len(order)), np.diff(starts)) * p + position[others]
    return Ordering(position, starts, np.sort(keys) % p, size)


@compiled
def _eliminate(unit: Precision, neglected: float, core: int, most: int) -> tuple[Ints, Ints, Ints, bool]:
    """The variables in the order of their going, and the neighbours that each then had."""
    p = len(unit.diagonal)
    starts, index, value, pivots = to_columns(unit)
    degree, room, used = np.empty(p, np.int64), np.empty(p, np.int64), starts[p]
    for v in range(p):
        degree[v] = room[v] = starts[v + 1] - starts[v]
    for at in range(used):
        value[at] = -value[at]
    order, ends, lists = np.empty(p, np.int64), np.zeros(p + 1, np.int64), np.empty(used + p, np.int64)
    seen, scaled = np.zeros(p, np.int64), np.zeros(p)
    gone, limit, visit = 0, 1, 0
    while gone < p and limit <= most and (limit <= 2 + (p - gone) // 16 or p - gone > core):
        if not neglected and limit > 16 and p - gone > 4 * core:
            break  # from here, exact elimination is slow and removes few
        before = gone
        for v in range(p):
            size = degree[v]
            if not 0 <= size <= limit:
                continue
            if not pivots[v] > 0 and neglected < np.inf:
                return order[:0], ends[:1], lists[:0], False
            if ends[gone] + size > len(lists):
                lists = doubled(lists)
            first = ends[gone]
            for a in range(size):
                lists[first + a] = index[starts[v] + a]
                scaled[lists[first + a]] = value[starts[v] + a] / np.sqrt(max(pivots[v], 1e-300))
            for a in range(first, first + size):
                u = lists[a]
                if degree[u] + size > room[u]:
                    room[u] = 2 * degree[u] + size
                    while used + room[u] > len(index):
                        index, value = doubled(index), doubled(value)
                    for offset in range(degree[u]):
                        index[used + offset] = index[starts[u] + offset]
                        value[used + offset] = value[starts[u] + offset]
                    starts[u] = used
                    used += room[u]
                visit += 1
                end, own = starts[u] + degree[u] - 1, scaled[u]
                for at in range(starts[u], end):
                    if index[at] == v:
                        index[at], value[at] = index[end], value[end]
                    value[at] -= own * scaled[index[at]]
                    seen[index[at]] = visit
                for b in range(first, first + size):
                    w = lists[b]
                    if (
                        w != u
                        and seen[w] != visit
                        and neglected < np.inf
                        and abs(own * scaled[w]) >= neglected
                    ):
                        index[end], value[end] = w, -own * scaled[w]
                        end += 1
                degree[u] = end - starts[u]
                pivots[u] -= own * own
            for a in range(first, first + size):
                scaled[lists[a]] = 0.0
            order[gone], ends[gone + 1], degree[v] = v, first + size, -1
            gone += 1
        if gone - before <= (p - gone) // 32:
            limit += 1 + limit // 8
    return order[:gone], ends[: gone + 1], lists[: ends[gone]], True
