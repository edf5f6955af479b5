"""Edge probabilities, from a random walk over the graphs near the best one.

A single best graph stakes everything on close calls between rival edges. The walk instead gives
each pair its probability in view of the current graph, redraws some pairs, refits and averages.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import FREE
from dcggm.methods.dc import Dc
from dcggm.moments.summary import Coarseness
from dcggm.precision import Precision
from dcggm.search.moves import pick_apart, shortlist, variance_products
from dcggm.search.refit import Graph
from dcggm.search.stepwise import Effort, Stepwise, edge_price
from dcggm.selection.edge_prior import EdgePrior, Evidence

# A bad value here shows in `benchmarks.accuracy --parts simulated wide` and `benchmarks.speed --parts
# default`.

# More steps steady the probabilities and the prior. The more variables, the more the prior learns in each, so
# the walk takes the third number over p, within the first two. The first quarter of them only settle it.
_FEWEST_STEPS, _MOST_STEPS, _NODE_STEPS = 32, 140, 24_000
# More candidates find fainter edges, and slow every step. The second lets few variables have all their pairs.
_CANDIDATES_PER_NODE, _SPARE_CANDIDATES = 6, 1500
# Redrawing every pair at once would let rivals enter and leave in step.
_REDRAWN_SHARE = 0.7
# A toss-up between edge and no edge is worth about this much, times 1/n.
_CLOSE_CALL = 20
# The work allowed, in sweeps of a sparse graph for each step: for the first graph, and in all. An ordinary
# step takes about three. More would follow dense or nearly singular inputs further, and take as much longer.
_GROWING_SWEEPS, _ALL_SWEEPS = 6, 14
# However little work is left, this many steps give every pair a probability.
_LEAST_STEPS, _GROWING_ROUNDS = 6, 40
# The share of tables of pure noise that get edges.
_LEVEL = 0.05


@dataclass(frozen=True)
class Beliefs:
    keys: Ints
    """The pairs that may be edges, likeliest first."""
    probabilities: Floats
    """Supposing that there is any edge at all."""
    expected_edges: float
    any_edge: bool
    """Whether the correlations are too large to put down to chance."""
    complete: bool
    """False if the work ran out while the graph was still growing."""

    def of(self, keys: Ints) -> Floats:
        """0 for a pair that never looked like an edge."""
        probabilities = np.zeros(len(keys))
        _, here, there = np.intersect1d(keys, self.keys, assume_unique=True, return_indices=True)
        probabilities[here] = self.probabilities[there]
        return probabilities


def average_graphs(dc: Dc, n_samples: float, seed: int) -> Beliefs:
    search = replace(dc.search, effort=Effort())
    p, effort = len(search.box.covariance), search.effort
    steps = int(np.clip(_NODE_STEPS / p, _FEWEST_STEPS, _MOST_STEPS))
    graph, complete = _first_graph(search, search.refit(dc.required), n_samples, _GROWING_SWEEPS * steps)
    prior, random = EdgePrior(p, n_samples, graph.precision.n_edges), np.random.default_rng(seed)
    coarse = dc.problem.moments.coarseness
    coarse = coarse and coarse._replace(noise=dc.in_search_order(coarse.noise))
    keys, chances, expected = [], [], []
    for step in range(steps):
        if step >= _LEAST_STEPS and (effort.sweeps > _ALL_SWEEPS * steps or not complete):
            break
        search.control.report(step, steps)
        evidence = _evidence(search, graph, coarse)
        chance, (pairs, present, *_) = prior.update(evidence), evidence
        if search.marks.size:
            chance[search.marks[pairs.i, pairs.j] == FREE] = 1.0
        keys.append(pairs.keys)
        chances.append(chance)
        expected.append(max(prior.expected_edges, chance.sum()))

        draws = random.random((3, len(chance)))
        flips = np.flatnonzero(((draws[0] < chance) != present) & (draws[1] < _REDRAWN_SHARE))
        flips = pick_apart(
            graph.precision, pairs.i, pairs.j, flips[np.argsort(draws[2, flips])], len(flips), 0.0
        )
        present[flips] ^= True
        if len(flips) and complete:
            graph = search.refit(pairs.keeping(present), graph.dual, _CLOSE_CALL / n_samples)

    settled = slice(len(keys) // 4, None)
    seen, position = np.unique(np.concatenate(keys[settled]), return_inverse=True)
    probabilities = np.minimum(
        np.bincount(position, np.concatenate(chances[settled])) / len(keys[settled]), 1
    )
    # Among pairs that are all but certain, the stronger correlation goes first.
    order = np.lexsort((-np.abs(search.box.covariance.ravel()[seen]), -probabilities))
    any_edge = dc.required.n_edges > 0 or prior.chance_of_such_correlations(search.box.covariance) <= _LEVEL
    return Beliefs(
        dc.keys_of(seen[order]), probabilities[order], float(np.mean(expected[settled])), any_edge, complete
    )


def _first_graph(search: Stepwise, graph: Graph, n_samples: float, most_sweeps: float) -> tuple[Graph, bool]:
    """Trade edges until all are worth their price, and say whether the work allowed that."""
    for _ in range(_GROWING_ROUNDS):
        before, price = (
            graph.precision.n_edges,
            edge_price(len(graph.dual), graph.precision.n_edges, n_samples),
        )
        graph = search.trade(graph, price, most_added=max(len(graph.dual) // 2, before // 4))
        if graph.precision.n_edges - before <= before // 100:
            break
        if search.effort.sweeps > most_sweeps:
            return graph, False
    return graph, True


def _evidence(search: Stepwise, graph: Graph, coarse: Coarseness | None) -> Evidence:
    covariance, (precision, dual, *_) = search.box.covariance, graph
    per_node = min(_CANDIDATES_PER_NODE + _SPARE_CANDIDATES // len(dual), len(dual) - 1)
    pairs = precision.with_edges(*shortlist(covariance, search.marks, precision, dual, per_node))
    present = np.arange(pairs.n_edges) < precision.n_edges
    variances = variance_products(precision, dual, pairs.i, pairs.j)
    residuals = covariance[pairs.i, pairs.j] - dual[pairs.i, pairs.j]
    partial = np.where(present, -pairs.values * variances, residuals) / np.sqrt(variances)
    joint, spreads = dual[pairs.i, pairs.j], np.sqrt(dual.diagonal()[pairs.i] * dual.diagonal()[pairs.j])
    indirect = spreads * (joint / np.maximum(spreads**2 - joint**2, 1e-12) + pairs.values)
    clarity = np.ones(len(dual)) if coarse is None else _clarity(precision, coarse)
    return Evidence(pairs, present, partial, variances, indirect, clarity[pairs.i] * clarity[pairs.j])


def _clarity(precision: Precision, coarse: Coarseness) -> Floats:
    """Each variable's residual variance, over that with the noise of its own scale and its neighbours'."""
    diagonal, squares, p = precision.diagonal, precision.values**2, len(precision.diagonal)
    passed_on = np.bincount(precision.i, squares * coarse.noise[precision.j], p)
    passed_on = passed_on + np.bincount(precision.j, squares * coarse.noise[precision.i], p)
    return np.asarray(1 / (1 + diagonal * coarse.noise + passed_on / diagonal) / np.sqrt(coarse.counted))
