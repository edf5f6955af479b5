"""Edge probabilities, from a random walk over the graphs near the best one.

A single best graph stakes everything on close calls between rival edges. The walk instead gives
each pair its probability in view of the current graph, redraws some pairs, refits and averages.
"""

import math
from dataclasses import dataclass

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import FREE
from dcggm.methods.base import Fit, Fitter
from dcggm.methods.dc import Dc
from dcggm.precision import Precision
from dcggm.search.moves import pick_apart, shortlist, variance_products
from dcggm.search.refit import Graph
from dcggm.selection.edge_prior import EdgePrior

# A bad value here shows in `benchmarks.accuracy --parts simulated`.

# More steps steady the probabilities, and the default's time is nearly all here.
_STEPS = 150
# More candidates find fainter edges, and slow every step.
_CANDIDATES_PER_NODE = 6
# Redrawing every pair at once would let rivals enter and leave in step.
_REDRAWN_SHARE = 0.7
# A toss-up between edge and no edge is worth about this much, times 1/n.
_CLOSE_CALL = 20


@dataclass(frozen=True)
class Beliefs:
    keys: Ints
    """The pairs that may be edges, likeliest first."""
    probabilities: Floats
    """Supposing that there is any edge at all."""
    expected_edges: float
    chance_of_no_edge: float


def average_graphs(dc: Dc, n_samples: float, seed: int) -> Beliefs:
    search = dc.search
    covariance, marks = search.box.covariance, search.marks
    graph, p = _first_graph(dc, n_samples), len(covariance)
    prior = EdgePrior(p, n_samples, graph.precision.n_edges)
    random = np.random.default_rng(seed)
    keys, chances, unlisted = [], [], 0.0
    for step in range(-_STEPS // 5, _STEPS):
        precision, m = graph.precision, graph.precision.n_edges
        pairs = precision.with_edges(
            *shortlist(covariance, marks, precision, graph.dual, min(_CANDIDATES_PER_NODE, p - 1))
        )
        present = np.arange(pairs.n_edges) < m
        variances = variance_products(precision, graph.dual, pairs.i, pairs.j)
        residuals = covariance[pairs.i, pairs.j] - graph.dual[pairs.i, pairs.j]
        squared = np.where(present, pairs.values**2 * variances, residuals**2 / variances)
        chance = prior.update(pairs, present, squared, variances)
        if marks.size:
            chance[marks[pairs.i, pairs.j] == FREE] = 1.0
        if step >= 0:
            keys.append(pairs.keys)
            chances.append(chance)
            unlisted += prior.unlisted_edges / _STEPS

        draws = random.random((3, len(chance)))
        flips = np.flatnonzero(((draws[0] < chance) != present) & (draws[1] < _REDRAWN_SHARE))
        flips = pick_apart(precision, pairs.i, pairs.j, flips[np.argsort(draws[2, flips])], len(flips), 0.0)
        present[flips] ^= True
        if len(flips):
            graph = search.refit(pairs.keeping(present), graph.dual, _CLOSE_CALL / n_samples)

    seen, position = np.unique(np.concatenate(keys), return_inverse=True)
    probabilities = np.bincount(position, np.concatenate(chances)) / _STEPS
    order = np.argsort(-probabilities, kind="stable")
    no_edge = 0.0 if dc.required.n_edges else prior.chance_of_no_edge(covariance)
    return Beliefs(
        dc.keys_of(seen[order]), probabilities[order], float(probabilities.sum()) + unlisted, no_edge
    )


def _first_graph(dc: Dc, n_samples: float) -> Graph:
    """Grow the graph for as long as new edges gain more than the largest of the chance ones would."""
    search = dc.search
    graph = search.refit(dc.required)
    pairs = len(graph.dual) * (len(graph.dual) - 1) / 2
    while True:
        edges, before = graph.precision.n_edges, graph.objective
        graph = search.exchange(search.grow(graph, int(1.2 * edges) + 2), patience=1, max_rounds=2)
        added = graph.precision.n_edges - edges
        price = max(2 * math.log(pairs / (edges + 1)) + 2, math.log(n_samples))
        if not added or n_samples * (before - graph.objective) < price * added:
            return graph


class Ranked(Fitter):
    """The method that spends a budget on the likeliest edges, and fits them by maximum likelihood."""

    def __init__(self, dc: Dc, beliefs: Beliefs) -> None:
        super().__init__(dc.problem, dc.options, dc.control)
        required = dc.keys_of(dc.required.keys)
        self._dc = dc
        self._ranking = np.concatenate((required, beliefs.keys[~np.isin(beliefs.keys, required)]))
        self._last: Graph | None = None

    def fit(self, sparsity: float, hint: Ints | None = None) -> Fit:
        return self._dc.polish(self._refit(int(sparsity)))

    def step(self, sparsity: float) -> Fit:
        self._last = graph = self._refit(int(sparsity))
        return self._dc.restored(Fit(graph.precision, graph.objective))

    def _refit(self, budget: int) -> Graph:
        start, self._last = self._last, None
        pattern: Precision = self._dc.pattern(self._ranking[:budget])
        return self._dc.search.refit(pattern, None if start is None else start.dual)
