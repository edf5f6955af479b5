"""Branch and bound over every graph, for problems small enough to afford it.

Removing an edge never lowers the objective, so the fit of a graph bounds those of all its subgraphs.
The search starts from the full graph and removes edges. It works on the dual, where log det W + p
is such a bound after every sweep, so a hopeless branch is left long before its fit has converged.
"""

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.kernel.dense import cholesky, solve_lower, solve_upper
from dcggm.kernel.jit import compiled, inner

# Objectives this close are equal, so rounding never opens a branch. `test_reference_answers` holds the
# optima.
_TIE = 1e-9
_SETTLED = 1e-12
# A branch that has not reached the incumbent after this many sweeps is explored rather than refined.
_BOUND_SWEEPS = 2
_LEAF_SWEEPS = 3000


@compiled
def branch_and_bound(
    covariance: Floats, full: Bools, rows: Ints, cols: Ints, removals: int, incumbent: float, max_sweeps: int
) -> tuple[Ints, bool]:
    """Choose `removals` of the pairs (`rows`, `cols`) to take out of the graph `full`.

    Returns their numbers, or none if no choice beats `incumbent`, and whether the search was complete.
    """
    p, count = len(covariance), len(rows)
    graph, best, complete = full.copy(), np.empty(0, np.int64), True
    scratch, members = np.empty((p + 2, p)), np.empty(p, np.int64)
    # At each depth: the pairs still removable, dearest first, with W and the bound after removing each.
    pairs, bounds = np.empty((removals, count), np.int64), np.empty((removals, count))
    duals, slots = np.empty((removals, count, p, p)), np.empty((removals, count), np.int64)
    sizes, cursor = np.zeros(removals, np.int64), np.zeros(removals, np.int64)

    depth, parent, candidates, entering = 0, covariance, np.arange(count), True
    while depth >= 0 and max_sweeps > 0:
        if entering:
            size, last = 0, depth == removals - 1
            for slot, pair in enumerate(candidates):
                if size + len(candidates) - slot < removals - depth:
                    break
                i, j, dual = rows[pair], cols[pair], duals[depth, slot]
                for a in range(p):
                    for b in range(p):
                        dual[a, b] = parent[a, b]
                graph[i, j] = graph[j, i] = False
                limit = _LEAF_SWEEPS if last else _BOUND_SWEEPS
                bound, sweeps = _bound(dual, graph, i, incumbent - _TIE, limit, scratch, members)
                graph[i, j] = graph[j, i] = True
                max_sweeps -= sweeps
                if bound >= incumbent - _TIE:
                    continue
                if last and sweeps == limit:
                    complete = False
                elif last:
                    incumbent, best = bound, np.full(removals, pair)
                    for level in range(depth):
                        best[level] = pairs[level, cursor[level]]
                else:
                    _insert(bounds[depth], pairs[depth], slots[depth], size, bound, int(pair), slot)
                    size += 1
            # The cheapest removals are tried first, and leave the fewest choices after them.
            sizes[depth], cursor[depth], entering = size, size - (removals - depth) + 1, False
        elif cursor[depth] < sizes[depth]:
            pair = pairs[depth, cursor[depth]]
            graph[rows[pair], cols[pair]] = graph[cols[pair], rows[pair]] = True

        cursor[depth] -= 1
        if cursor[depth] < 0 or bounds[depth, cursor[depth]] >= incumbent - _TIE:
            depth -= 1
            continue
        pair = pairs[depth, cursor[depth]]
        graph[rows[pair], cols[pair]] = graph[cols[pair], rows[pair]] = False
        parent, candidates = (
            duals[depth, slots[depth, cursor[depth]]],
            pairs[depth, cursor[depth] + 1 : sizes[depth]],
        )
        depth, entering = depth + 1, True
    return best, complete and depth < 0


@inner
def _insert(bounds: Floats, pairs: Ints, slots: Ints, size: int, bound: float, pair: int, slot: int) -> None:
    at = size
    while at > 0 and bounds[at - 1] < bound:
        bounds[at], pairs[at], slots[at] = bounds[at - 1], pairs[at - 1], slots[at - 1]
        at -= 1
    bounds[at], pairs[at], slots[at] = bound, pair, slot


@inner
def _bound(
    dual: Floats, graph: Bools, first: int, enough: float, max_sweeps: int, scratch: Floats, members: Ints
) -> tuple[float, int]:
    """Raise log det W + p toward the graph's objective, stopping early at `enough`."""
    p, beta, bound = len(dual), scratch[-1], -np.inf
    for sweeps in range(1, max_sweeps + 1):
        for turn in range(p):
            j, size = (first + turn) % p, 0
            for i in range(p):
                if graph[j, i]:
                    members[size], beta[size] = i, dual[j, i]
                    for b in range(size + 1):
                        scratch[size, b] = dual[i, members[b]]
                    size += 1
            if size == p - 1 or not cholesky(scratch, size):
                continue
            solve_lower(scratch, size, beta)
            solve_upper(scratch, size, beta)
            for i in range(p):
                if i != j and not graph[j, i]:
                    total = 0.0
                    for a in range(size):
                        total += beta[a] * dual[i, members[a]]
                    dual[i, j] = dual[j, i] = total
        for a in range(p):
            for b in range(a + 1):
                scratch[a, b] = dual[a, b]
        if not cholesky(scratch, p):
            return -np.inf, max_sweeps
        inverse_root = 1.0
        for a in range(p):
            inverse_root *= scratch[a, a]
        before, bound = bound, p - 2 * np.log(inverse_root)
        if bound >= enough or bound - before < _SETTLED:
            return bound, sweeps
    return bound, max_sweeps
