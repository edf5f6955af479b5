"""Kendall's τ-b in O(n log n) a pair, by counting in a Fenwick tree."""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.jit import compiled
from dcggm.moments.pairwise import FEWEST_SHARED_ROWS


@compiled
def tau_b(first: Ints, order: Ints, others: Ints) -> Floats:
    """τ-b of `first` with each row of `others`, over the observations that both have.

    Values are level codes, with -1 for a gap. `order` sorts the observed values of `first`.
    """
    tau = np.zeros(len(others))
    for k in range(len(others)):
        tau[k] = _one_pair(first, order, others[k])
    return tau


@compiled
def _one_pair(first: Ints, order: Ints, second: Ints) -> float:
    tree = np.zeros(second.max() + 2, dtype=np.int64)
    at_level = np.zeros(len(tree), dtype=np.int64)
    n_entered = next_to_enter = balance = untied_first = n_shared = 0
    for position in range(len(order)):
        # Only rows strictly lower in `first` are in the tree, so its ties count for nothing.
        while first[order[next_to_enter]] < first[order[position]]:
            level = second[order[next_to_enter]]
            next_to_enter += 1
            if level >= 0:
                _enter(tree, level)
                at_level[level] += 1
                n_entered += 1
        level = second[order[position]]
        if level >= 0:
            balance += 2 * _count_below(tree, level) + at_level[level] - n_entered
            untied_first += n_entered
            n_shared += 1
    for row in order[next_to_enter:]:
        if second[row] >= 0:
            at_level[second[row]] += 1
    untied_second = n_shared * n_shared
    for count in at_level:
        untied_second -= int(count * count)
    if n_shared < FEWEST_SHARED_ROWS or untied_first == 0 or untied_second == 0:
        return 0.0
    return float(balance / np.sqrt(untied_first * (untied_second / 2)))


@compiled
def _enter(tree: Ints, level: int) -> None:
    node = level + 1
    while node < len(tree):
        tree[node] += 1
        node += node & -node


@compiled
def _count_below(tree: Ints, level: int) -> int:
    total, node = 0, level
    while node > 0:
        total += tree[node]
        node &= node - 1
    return total
