"""The search's way to the data when there is no p × p matrix: the rows, and a list of candidate pairs."""

import numpy as np

from dcggm.arrays import Bools, Floats, Ints, Singles
from dcggm.precision import Precision
from dcggm.search.refit import Graph
from dcggm.search.regressions import Regressions, blend, regress
from dcggm.search.search import SLIGHT_GAIN, Effort, PairStatistics, Search
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.speed --parts growth`.

# A variable is regressed on at most min(_MOST_NEIGHBOURS, n/_ROWS_PER_NEIGHBOUR) others. That costs their
# cube, and says little once they use up a good share of the rows.
_MOST_NEIGHBOURS = 64
_ROWS_PER_NEIGHBOUR = 4
# Keeps every regression solvable, duplicates included, in spite of single precision.
_LEAST_SHRINKAGE = 1e-5
# The absent pairs that are offered as evidence. The prior learns from about half as many.
_OFFERED_PER_NODE = 4
# The products per variable that count as a sweep. An ordinary graph takes about five to judge afresh.
_SWEEP = 15


class NodewiseSearch(Search):
    """Only the graph that was fitted last can be asked about. A refit redoes only what has changed."""

    def __init__(
        self, vectors: Singles, pairs: Precision, required: Ints, shrinkage: float, control: Control
    ) -> None:
        """`pairs` holds the unshrunk correlations, by rising key."""
        (p, n), count = vectors.shape, pairs.n_edges
        self.control, self.effort = control, Effort()
        self._keys, self._required = pairs.keys, required
        shrinkage = max(shrinkage, _LEAST_SHRINKAGE)
        ends = np.concatenate((pairs.i, pairs.j))
        self._state = Regressions(
            vectors,
            shrinkage,
            max(min(_MOST_NEIGHBOURS, n // _ROWS_PER_NEIGHBOUR), 1),
            pairs.i,
            pairs.j,
            pairs.values * (1 - shrinkage),
            np.zeros(count, np.bool_),
            np.concatenate(([0], np.bincount(ends, minlength=p).cumsum())),
            np.argsort(ends, kind="stable"),
            np.zeros_like(vectors),
            np.ones(p),
            *np.zeros((2, 2 * count)),
            *np.zeros((3, count)),
        )
        self._stale, self._edges = np.ones(p, np.bool_), np.empty(0, np.int64)
        self._unjudged = np.zeros(p, np.bool_)

    def refit(self, precision: Precision, dual: Floats | None = None, gain: float = SLIGHT_GAIN) -> Graph:
        """The objective is not known, and each variable's residual variance stands in for W."""
        return self._update(precision, True)

    def weigh(self, precision: Precision) -> Graph:
        """Quicker than `refit`, since it judges no absent pair. The next refit makes up for that."""
        return self._update(precision, False)

    def _update(self, precision: Precision, absent: bool) -> Graph:
        self.control.check()
        state, stale, p = self._state, self._stale, len(self._stale)
        self._edges = edges = np.sort(np.searchsorted(self._keys, np.sort(precision.keys)))
        present = np.zeros_like(state.present)
        present[edges] = True
        changed = present != state.present
        stale[state.i[changed]] = stale[state.j[changed]] = True
        state.present[:] = present
        stale |= self._unjudged & absent
        self._unjudged = (self._unjudged | stale) & (not absent)
        nodes, pairs = (
            np.flatnonzero(stale),
            np.flatnonzero((stale[state.i] | stale[state.j]) & (present | absent)),
        )
        work = self.control.map(
            lambda part: regress(state, part, absent), np.array_split(nodes, self.control.threads)
        )
        self.control.map(lambda part: blend(state, part), np.array_split(pairs, self.control.threads))
        self.effort.sweeps += sum(work) / (_SWEEP * p)
        stale[:] = False
        i, j, values = state.i[edges], state.j[edges], state.values[edges]
        # Each row of Ω S has 1 on the diagonal at the maximum likelihood.
        explained = np.bincount(np.concatenate((i, j)), np.tile(-values * state.correlations[edges], 2), p)
        return Graph(Precision(np.maximum(1.0 + explained, 1), i, j, values), state.unexplained, np.nan)

    def additions(self, graph: Graph, per_node: int) -> tuple[Ints, Ints, Floats]:
        state = self._state
        absent = np.flatnonzero(~state.present)
        return state.i[absent], state.j[absent], state.partial[absent] ** 2

    def removals(self, graph: Graph) -> Floats:
        return self._state.partial[self._edges] ** 2

    def is_required(self, pairs: Precision) -> Bools:
        return np.isin(pairs.keys, self._required)

    def pair_statistics(self, graph: Graph, wanted: Ints | None = None) -> PairStatistics:
        state, edges = self._state, self._edges
        absent, most = np.flatnonzero(~state.present), _OFFERED_PER_NODE * len(self._stale)
        if wanted is not None:
            absent = absent[np.isin(self._keys[absent], wanted, assume_unique=True)]
        elif len(absent) > most:
            absent = np.sort(absent[np.argpartition(-np.abs(state.partial[absent]), most)[:most]])
        both = np.concatenate((edges, absent))
        pairs = graph.precision.with_edges(state.i[absent], state.j[absent])
        # Paths beyond the neighbours are not known, so they say nothing of an edge's sign.
        return PairStatistics(
            pairs, state.present[both], state.partial[both], state.variances[both], np.zeros(len(both))
        )

    def residuals(self) -> Singles:
        """Of length 1, or 0 where there is no regression. They take the search's memory, and so end it."""
        state = self._state
        residuals = np.subtract(state.vectors, state.predictions, out=state.predictions)
        known = state.unexplained > 0
        residuals *= (known / np.sqrt(np.where(known, state.unexplained, 1)))[:, None].astype(np.float32)
        return residuals
