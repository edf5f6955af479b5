"""The search on a correlation matrix, where a node may be a block of columns.

For the nodes I and J, with V_I = Var(I | J and its other neighbours) and V_J likewise:

    R = V_I^(½)·Ω_IJ·V_J^(½) for an edge, and V_I^(−½)·(S − W)_IJ·V_J^(−½) for an absent pair

An edge gains −log det(1 − RᵀR) in the objective. For two single columns, R is the ρ of `moves.py`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.errors import UnboundedError
from dcggm.kernel.box import FORBIDDEN
from dcggm.precision import Precision
from dcggm.search.covariance import CovarianceSearch, candidates_per_node
from dcggm.search.refit import Graph
from dcggm.search.search import SLIGHT_GAIN, PairStatistics

# Keeps a gain finite.
_LARGEST_SQUARE = 0.999


class BlockGraph(Graph):
    """Of the nodes. An edge's value is minus the norm of its block, and `dual` is that of `columns`."""

    columns: Graph
    statistics: PairStatistics | None = None


@dataclass(kw_only=True)
class BlockSearch(CovarianceSearch):
    """`box` is of the columns, and `marks` of the nodes.

    A large block gains more by chance. So moves and graphs are charged 2/n for each parameter of an edge
    beyond the first, as by AIC.
    """

    nodes: Ints
    nominal: Bools
    n_samples: float

    def refit(
        self, precision: Precision, dual: Floats | None = None, gain: float = SLIGHT_GAIN
    ) -> BlockGraph:
        pattern = np.triu(self._adjacent(precision)[np.ix_(self.nodes, self.nodes)], 1)
        start = Precision.edgeless(np.ones(len(self.nodes))).with_edges(
            *np.divmod(np.flatnonzero(pattern), len(pattern))
        )
        columns = self._plain.refit(start, dual, gain)
        matrix, i, j = columns.precision.dense(), precision.i, precision.j
        values = np.where(
            self._is_block(i, j),
            -np.sqrt(self._sums(matrix**2)[i, j]),
            matrix[self._first[i], self._first[j]],
        )
        diagonal = np.add.reduceat(columns.precision.diagonal, self._first) / self._sizes
        objective = columns.objective + float(self._charges(i, j).sum())
        graph = BlockGraph(Precision(diagonal, i, j, values), columns.dual, objective, columns.sweeps)
        graph.columns = columns
        return graph

    def additions(self, graph: Graph, per_node: int) -> tuple[Ints, Ints, Floats]:
        pairs, present, *_ = statistics = self.pair_statistics(graph)
        return pairs.i[~present], pairs.j[~present], self._gains(statistics)[~present]

    def removals(self, graph: Graph) -> Floats:
        return self._gains(self.pair_statistics(graph))[: graph.precision.n_edges]

    def pair_statistics(self, graph: Graph, wanted: Ints | None = None) -> PairStatistics:
        assert isinstance(graph, BlockGraph)
        if wanted is not None:
            return self._statistics(graph, wanted)
        graph.statistics = graph.statistics or self._statistics(graph, self.always_tested)
        return graph.statistics

    def _statistics(self, graph: BlockGraph, wanted: Ints | None) -> PairStatistics:
        numeric = None
        if wanted is not None:
            i, j = np.divmod(wanted, len(self.nominal))
            numeric = (self._first[i] * len(self.nodes) + self._first[j])[~self._is_block(i, j)]
        precision, plain = graph.precision, self._plain.pair_statistics(graph.columns, numeric)
        adjacent, i, j = self._adjacent(precision), self.nodes[plain.pairs.i], self.nodes[plain.pairs.j]
        absent = ~plain.present & ~adjacent[i, j]
        pairs = precision.with_edges(i[absent], j[absent]).with_edges(
            *self._shortlist(graph, adjacent, wanted)
        )
        present, blocks = np.arange(pairs.n_edges) < precision.n_edges, self._is_block(pairs.i, pairs.j)
        # By pair of nodes: partial, variances and indirect.
        known = np.zeros((3, *adjacent.shape))
        known[:, i, j] = plain.partial, plain.variances, plain.indirect
        partial, variances, indirect = known[:, pairs.i, pairs.j] * ~blocks
        shapes, matrix = (
            self._sizes[pairs.i] * len(self.nodes) + self._sizes[pairs.j],
            graph.columns.precision.dense(),
        )
        for shape in np.unique(shapes[blocks]).tolist():
            own = blocks & (shapes == shape)
            partial[own], variances[own] = self._tested(pairs.keeping(own), adjacent, matrix, graph.dual)
        n_parameters = self._sizes[pairs.i] * self._sizes[pairs.j]
        return PairStatistics(pairs, present, partial, variances, indirect, n_parameters)

    def _shortlist(self, graph: Graph, adjacent: Bools, wanted: Ints | None) -> tuple[Ints, Ints]:
        """Each node's absent blocks with the largest residuals, beside what chance would give."""
        counts, p = np.outer(self._sizes, self._sizes), len(adjacent)
        scores = (self.n_samples * self._sums((self.box.covariance - graph.dual) ** 2) - counts) / np.sqrt(
            counts
        )
        absent = (self.nominal | self.nominal[:, None]) & ~adjacent
        allowed = absent & ~self._forbidden
        listed = np.zeros((p, p), np.bool_)
        best = np.argsort(np.where(allowed, -scores, np.inf), axis=1)[:, : candidates_per_node(p)]
        np.put_along_axis(listed, best, True, axis=1)
        listed &= allowed
        if wanted is not None:
            listed.ravel()[wanted] = True
        return np.divmod(np.flatnonzero(np.triu((listed | listed.T) & absent)), p)

    def _tested(
        self, pairs: Precision, adjacent: Bools, matrix: Floats, dual: Floats
    ) -> tuple[Floats, Floats]:
        """`partial` and `variances`, for blocks of one shape."""
        (a, left), (b, right) = (
            self._conditioned(own, other, adjacent, dual)
            for own, other in ((pairs.i, pairs.j), (pairs.j, pairs.i))
        )
        cells = a[:, :, None], b[:, None, :]
        absent = (
            np.linalg.inv(left)
            @ (self.box.covariance[cells] - dual[cells])
            @ np.linalg.inv(right).swapaxes(1, 2)
        )
        r = np.where(
            adjacent[pairs.i, pairs.j][:, None, None], left.swapaxes(1, 2) @ matrix[cells] @ right, absent
        )
        unexplained = np.prod(
            1 - np.minimum(np.linalg.svd(r, compute_uv=False) ** 2, _LARGEST_SQUARE), axis=1
        )
        first, second = ((own**2).sum(axis=2).mean(axis=1) for own in (left, right))
        return np.sqrt(1 - unexplained), first * second

    def _conditioned(self, nodes: Ints, others: Ints, adjacent: Bools, dual: Floats) -> tuple[Ints, Floats]:
        """Each node's columns, and the Cholesky factor of its V: the last block of a joint factor."""
        roles = np.where(self.nodes == nodes[:, None], 2, adjacent[others][:, self.nodes])
        size, width = self._sizes[nodes[0]], np.count_nonzero(roles, axis=1).max()
        order = np.argsort(roles, axis=1, kind="stable")[:, -width:]
        used = np.take_along_axis(roles, order, axis=1) > 0
        padded = np.where(
            used[:, :, None] & used[:, None], dual[order[:, :, None], order[:, None]], np.eye(width)
        )
        try:
            return order[:, -size:], np.linalg.cholesky(padded)[:, -size:, -size:]
        except np.linalg.LinAlgError:
            raise UnboundedError from None

    def _gains(self, statistics: PairStatistics) -> Floats:
        pairs, squares = statistics.pairs, np.minimum(statistics.partial**2, _LARGEST_SQUARE)
        return np.asarray(-np.log1p(-squares) - self._charges(pairs.i, pairs.j))

    def _charges(self, i: Ints, j: Ints) -> Floats:
        return np.asarray(2 * (self._sizes[i] * self._sizes[j] - 1) / self.n_samples)

    def _is_block(self, i: Ints, j: Ints) -> Bools:
        return np.asarray(self.nominal[i] | self.nominal[j])

    def _sums(self, matrix: Floats) -> Floats:
        return np.add.reduceat(np.add.reduceat(matrix, self._first), self._first, axis=1)

    def _adjacent(self, precision: Precision) -> Bools:
        """Each node counts as its own neighbour."""
        adjacent = np.eye(len(self.nominal), dtype=np.bool_)
        adjacent[precision.i, precision.j] = adjacent[precision.j, precision.i] = True
        return adjacent

    @cached_property
    def _sizes(self) -> Ints:
        return np.bincount(self.nodes)

    @cached_property
    def _first(self) -> Ints:
        return np.asarray(self._sizes.cumsum() - self._sizes)

    @cached_property
    def _forbidden(self) -> Bools:
        return (
            np.asarray(self.marks == FORBIDDEN)
            if self.marks.size
            else np.zeros((len(self.nominal),) * 2, np.bool_)
        )

    @cached_property
    def _plain(self) -> CovarianceSearch:
        """It fits any graph of the columns, and proposes pairs of numeric nodes."""
        closed = (self._forbidden | self.nominal | self.nominal[:, None])[np.ix_(self.nodes, self.nodes)]
        marks = np.where(closed, FORBIDDEN, 0).astype(np.int8)
        return CovarianceSearch(self.box, marks, self.control, self.effort)
