"""Kendall's τ-b in O(n log n) a pair, by counting in a Fenwick tree."""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.jit import compiled, inlined, inner
from dcggm.moments.pairwise import FEWEST_SHARED_ROWS


@compiled
def tau_b(first: Ints, order: Ints, others: Ints, weights: Floats) -> Floats:
    """τ-b of `first` with each row of `others`, over the observations that both have.

    Values are level codes, with -1 for a gap. `order` sorts the observed values of `first`. A pair of rows
    counts as the product of their weights.
    """
    tau = np.zeros(len(others))
    for k in range(len(others)):
        tau[k] = _one_pair(first, order, others[k], weights)
    return tau


@inlined
def _one_pair(first: Ints, order: Ints, second: Ints, weights: Floats) -> float:
    tree = np.zeros(second.max() + 2)
    at_level = np.zeros(len(tree))
    next_to_enter = n_shared = 0
    entered = balance = untied_first = 0.0
    for position in range(len(order)):
        # Only rows strictly lower in `first` are in the tree, so its ties count for nothing.
        while first[order[next_to_enter]] < first[order[position]]:
            level, weight = second[order[next_to_enter]], weights[order[next_to_enter]]
            next_to_enter += 1
            if level >= 0:
                _enter(tree, level, weight)
                at_level[level] += weight
                entered += weight
        level, weight = second[order[position]], weights[order[position]]
        if level >= 0:
            balance += weight * (2 * _weight_below(tree, level) + at_level[level] - entered)
            untied_first += weight * entered
            n_shared += 1
    for row in order[next_to_enter:]:
        if second[row] >= 0:
            at_level[second[row]] += weights[row]
    untied_second = lower = 0.0
    for weight in at_level:
        untied_second += weight * lower
        lower += weight
    if n_shared < FEWEST_SHARED_ROWS or untied_first == 0 or untied_second == 0:
        return 0.0
    return float(balance / np.sqrt(untied_first * untied_second))


@inner
def _enter(tree: Floats, level: int, weight: float) -> None:
    node = level + 1
    while node < len(tree):
        tree[node] += weight
        node += node & -node


@inner
def _weight_below(tree: Floats, level: int) -> float:
    total, node = 0.0, level
    while node > 0:
        total += tree[node]
        node &= node - 1
    return total
