"""What adding or removing an edge would do to the objective.

Both effects are about −log(1 − ρ²), with ρ a correlation given the two ends' neighbours. That is
exact when the graph is chordal before and after, and a close guide otherwise. Moves are ranked by ρ².
"""

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import FORBIDDEN, Marks
from dcggm.kernel.columns import to_columns
from dcggm.kernel.dense import cholesky, solve_lower
from dcggm.kernel.jit import compiled
from dcggm.precision import Precision


@compiled
def score_additions(
    covariance: Floats, marks: Marks, precision: Precision, dual: Floats, per_node: int
) -> tuple[Ints, Ints, Floats]:
    """The absent pairs that are among the `per_node` most promising of one end, and their ρ²."""
    rows, cols = shortlist(covariance, marks, precision, dual, per_node)
    scores = variance_products(precision, dual, rows, cols)
    for e in range(len(rows)):
        scores[e] = (covariance[rows[e], cols[e]] - dual[rows[e], cols[e]]) ** 2 / scores[e]
    return rows, cols, scores


@compiled
def score_removals(precision: Precision, dual: Floats) -> Floats:
    scores = variance_products(precision, dual, precision.i, precision.j)
    for e in range(len(scores)):
        scores[e] *= precision.values[e] ** 2
    return scores


@compiled
def pick_apart(precision: Precision, rows: Ints, cols: Ints, ranking: Ints, count: int, share: float) -> Ints:
    """The first `count` moves of `ranking` that do not crowd one node, where their effects interact.

    A node takes one move, and a `share` of its degree more, so that hubs need few rounds.
    """
    quota = np.ones(len(precision.diagonal))
    for e in range(len(precision.i)):
        quota[precision.i[e]] += share
        quota[precision.j[e]] += share
    picked, found = np.empty(count, np.int64), 0
    for e in ranking:
        if found < count and quota[rows[e]] >= 1 and quota[cols[e]] >= 1:
            quota[rows[e]] -= 1
            quota[cols[e]] -= 1
            picked[found] = e
            found += 1
    return picked[:found]


@compiled
def shortlist(
    covariance: Floats, marks: Marks, precision: Precision, dual: Floats, per_node: int
) -> tuple[Ints, Ints]:
    """Screen every pair by its residual S − W, scaled midway between its two bounds on ρ²."""
    starts, index, _, diagonal = to_columns(precision)
    p = len(dual)
    weight, score = np.sqrt(diagonal), np.empty(p)
    best, best_score = np.full((p, per_node), -1), np.empty(per_node)
    for j in range(p):
        for i in range(p):
            score[i] = (covariance[j, i] - dual[j, i]) ** 2 * weight[i]
        score[j] = 0.0
        for at in range(starts[j], starts[j + 1]):
            score[index[at]] = 0.0
        # Residuals below this are rounding error: the graph already explains the pair.
        floor = 1e-24
        for slot in range(per_node):
            best_score[slot] = floor
        for i in range(p):
            if score[i] > floor and not (marks.size and marks[j, i] == FORBIDDEN):
                slot = per_node - 1
                while slot > 0 and best_score[slot - 1] < score[i]:
                    best[j, slot], best_score[slot] = best[j, slot - 1], best_score[slot - 1]
                    slot -= 1
                best[j, slot], best_score[slot] = i, score[i]
                floor = best_score[per_node - 1]

    rows, cols, count = np.empty(best.size, np.int64), np.empty(best.size, np.int64), 0
    for j in range(p):
        for slot in range(per_node):
            i = best[j, slot]
            listed = i < 0
            for other in range(per_node if 0 <= i < j else 0):
                listed |= best[i, other] == j
            if not listed:
                rows[count], cols[count] = min(i, j), max(i, j)
                count += 1
    return rows[:count], cols[:count]


@compiled
def variance_products(precision: Precision, dual: Floats, rows: Ints, cols: Ints) -> Floats:
    """For each pair: the variance of one end given the other and its neighbours, times the reverse."""
    starts, index, _, diagonal = to_columns(precision)
    p = len(diagonal)
    # Columns again serve as adjacency lists, with each pair's number in the place of its value.
    asked = to_columns(Precision(np.ones(p), rows, cols, -np.arange(float(len(rows)))))
    capacity = 1
    for j in range(p):
        capacity = max(capacity, starts[j + 1] - starts[j] + 1)
    factor, vector, block = np.empty((capacity, capacity)), np.empty(capacity), np.empty(capacity, np.int64)
    products = np.ones(len(rows))
    for j in range(p):
        if asked.starts[j] == asked.starts[j + 1]:
            continue
        size = starts[j + 1] - starts[j] + 1
        for a in range(size):
            block[a] = index[starts[j] + a - 1] if a else j
            for b in range(a + 1):
                factor[a, b] = dual[block[a], block[b]]
        definite = cholesky(factor, size)
        for at in range(asked.starts[j], asked.starts[j + 1]):
            i = asked.others[at]
            inside = False
            for a in range(size):
                inside |= block[a] == i
            for a in range(size):
                vector[a] = 1.0 * (block[a] == i) if inside else dual[block[a], i]
            variance = 0.0
            if definite:
                length = solve_lower(factor, size, vector)
                variance = 1 / length if inside else dual[i, i] - length
            products[int(asked.beta[at] + 0.5)] *= max(variance, 1 / diagonal[i])
    return products
