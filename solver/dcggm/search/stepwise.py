"""Grow, prune and exchange edges, many at a time."""

import math
from dataclasses import dataclass, field

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.errors import UnboundedError
from dcggm.kernel.box import FREE, Box, Marks
from dcggm.precision import Precision
from dcggm.search.moves import pick_apart, score_additions, score_removals
from dcggm.search.refit import Graph, refit
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.speed --parts dc_stocks`.

# How many more moves a node may take at once for each edge it has.
_ADDITION_SHARE, _REMOVAL_SHARE = 0.25, 0.125
# How far down the ranking a batch may reach for moves that keep apart, as a multiple of its size.
_ADDITION_REACH, _REMOVAL_REACH = 3, 1.5
# Larger batches take fewer rounds, but a few bad exchanges then sink the good ones with them.
_EXCHANGED_SHARE = 0.1
# Failed edges are passed over for this long: fewer retries them, and more shuts out those that now help.
_REMEMBERED_BATCHES = 8
# Refits stop when a sweep gains this share of one move's worth, per variable.
_TOLERANCE = 5e-4
# The worth of a move when none is known. Less makes first fits slower; more blurs the ranking.
_SLIGHT_GAIN = 1e-3
# This much arithmetic takes no longer than the calls around it, so small graphs may be as dense as they like.
_SMALL_WORK = 200_000


def edge_price(n_variables: int, n_edges: int, n_samples: float) -> float:
    """What a further edge must gain in the objective to beat the best of the chance ones."""
    return max(2 * math.log(math.comb(n_variables, 2) / (n_edges + 1)) + 2, math.log(n_samples)) / n_samples


@dataclass
class Effort:
    """Work is counted in sweeps, not seconds, so that the answer is the same on every machine."""

    sweeps: float = 0.0
    """Each of a graph with a few edges per variable."""

    def add(self, graph: Graph) -> None:
        p, precision = len(graph.dual), graph.precision
        degrees = np.bincount(np.concatenate((precision.i, precision.j)), minlength=p).astype(np.float64)
        # A column's update takes p for each neighbour, and its regression about ten passes over their pairs.
        self.sweeps += (
            graph.sweeps * (p * (2 * p + degrees.sum()) + 10 * degrees @ degrees) / (5 * p * p + _SMALL_WORK)
        )


@dataclass(frozen=True)
class Stepwise:
    """Moves between graphs on one correlation matrix. Each overwrites the W of the graph it is given."""

    box: Box
    """Of infinite width, and without marks."""
    marks: Marks
    """FREE for required edges and FORBIDDEN for forbidden ones."""
    control: Control
    effort: Effort = field(default_factory=Effort)

    def refit(self, precision: Precision, dual: Floats | None = None, gain: float = _SLIGHT_GAIN) -> Graph:
        """Fit closely enough to judge moves that are worth about `gain` each."""
        self.control.check()
        if dual is None:
            dual = self.box.covariance.copy()
        graph = refit(self.box, precision, dual, self._tolerance(gain))
        self.effort.add(graph)
        if graph.objective == np.inf:
            raise UnboundedError
        return graph

    def grow(self, graph: Graph, budget: int, skip: Ints | None = None) -> Graph:
        """Forward selection, until the budget is spent or nothing is left to explain."""
        while (missing := budget - graph.precision.n_edges) > 0:
            batch = min(missing, max(len(graph.dual) // 4, graph.precision.n_edges // 8, 1))
            rows, cols, gain = self._best_additions(graph, batch, skip)
            if not len(rows):
                break
            graph = self.refit(graph.precision.with_edges(rows, cols), graph.dual, gain)
        return graph

    def trade(self, graph: Graph, price: float, most_added: int, freedom: Floats | None = None) -> Graph:
        """Drop edges that are worth less than `price`, and add some that are worth more.

        `freedom` is the share of each variable's evidence that nothing else in the model would make up for.
        """
        precision, p = graph.precision, len(graph.dual)
        freedom = np.ones(p) if freedom is None else freedom
        worth = score_removals(precision, graph.dual) * freedom[precision.i] * freedom[precision.j]
        if self.marks.size:
            worth[self.marks[precision.i, precision.j] == FREE] = np.inf
        cheap, kept = np.argsort(worth)[: np.count_nonzero(worth < price)], np.ones(len(worth), np.bool_)
        kept[pick_apart(precision, precision.i, precision.j, cheap, len(cheap), _REMOVAL_SHARE)] = False
        i, j, gains = score_additions(self.box.covariance, self.marks, precision, graph.dual, min(p - 1, 4))
        gains /= freedom[i] * freedom[j]
        added = pick_apart(
            precision,
            i,
            j,
            np.argsort(-gains)[: np.count_nonzero(gains > price)],
            most_added,
            _ADDITION_SHARE,
        )
        return self.refit(precision.keeping(kept).with_edges(i[added], j[added]), graph.dual, price)

    def exchange(self, graph: Graph, patience: int, max_rounds: int) -> Graph:
        """Add a batch of edges and drop as many, until `patience` batches in a row gain nothing."""
        budget, p = graph.precision.n_edges, len(graph.dual)
        batch = max(1, int(min(budget, 2 * p) * _EXCHANGED_SHARE))
        spare = np.empty_like(graph.dual)
        tried = np.empty(0, np.int64)
        failures = 0
        for _ in range(max_rounds if budget else 0):
            rows, cols, gain = self._best_additions(graph, batch, tried)
            if not len(rows):
                break
            np.copyto(spare, graph.dual)
            trial = self._prune_back(
                self.refit(graph.precision.with_edges(rows, cols), spare, gain), graph, gain
            )
            tried = np.concatenate((tried, rows * p + cols))[-_REMEMBERED_BATCHES * batch :]
            if trial.objective < graph.objective - 0.1 * self._tolerance(gain):
                graph, spare, failures = trial, graph.dual, 0
                continue
            if trial is not graph and batch > 1:
                # Some of these exchanges did harm, so offer the same edges in smaller batches.
                tried, batch = tried[: -len(rows)], batch // 2
            failures += 1
            if failures == patience:
                break
        return graph

    def _prune_back(self, trial: Graph, original: Graph, gain: float) -> Graph:
        """Backward elimination down to the size of `original`, which it may lead back to."""
        keys = np.sort(original.precision.keys)
        while (extra := trial.precision.n_edges - len(keys)) > 0:
            smaller = self._without_cheapest(trial, extra)
            if np.array_equal(np.sort(smaller.keys), keys):
                return original
            trial = self.refit(smaller, trial.dual, gain)
        return trial

    def _tolerance(self, gain: float) -> float:
        return _TOLERANCE * len(self.box.diagonal) * min(max(gain, 1e-9), 0.05)

    def _best_additions(self, graph: Graph, count: int, skip: Ints | None = None) -> tuple[Ints, Ints, float]:
        """Up to `count` pairs to add together, and the gain of the least of them."""
        precision, p = graph.precision, len(graph.dual)
        per_node = min(p - 1, 4 + 4 * count // p + 64 // p)
        rows, cols, scores = score_additions(self.box.covariance, self.marks, precision, graph.dual, per_node)
        ranking = np.argsort(-scores)
        if skip is not None and len(skip):
            skip = np.sort(skip)
            keys = (rows * p + cols)[ranking]
            ranking = ranking[skip.take(np.searchsorted(skip, keys), mode="clip") != keys]
        picked = pick_apart(precision, rows, cols, ranking[: _ADDITION_REACH * count], count, _ADDITION_SHARE)
        return rows[picked], cols[picked], float(scores[picked[-1]]) if len(picked) else 0.0

    def _without_cheapest(self, graph: Graph, count: int) -> Precision:
        precision = graph.precision
        ranking = np.argsort(score_removals(precision, graph.dual))
        if self.marks.size:
            ranking = ranking[self.marks[precision.i[ranking], precision.j[ranking]] != FREE]
        keep = np.ones(precision.n_edges, np.bool_)
        keep[
            pick_apart(
                precision,
                precision.i,
                precision.j,
                ranking[: int(_REMOVAL_REACH * count)],
                count,
                _REMOVAL_SHARE,
            )
        ] = False
        return precision.keeping(keep)
