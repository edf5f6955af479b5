"""`dc` with nominal nodes: the budget counts blocks, and is spent by forward selection and exchanges."""

from dataclasses import replace

import numpy as np

from dcggm.arrays import Ints
from dcggm.kernel.box import make_box
from dcggm.methods.base import Fit
from dcggm.methods.block_problem import BlockProblem
from dcggm.methods.dc import FIT_PATIENCE, FIT_ROUNDS
from dcggm.methods.graph_space import DenseGraphSpace, GraphSpace, SearchingFitter, canonical_order
from dcggm.options import Options
from dcggm.search.blocks import BlockGraph, BlockSearch
from dcggm.search.refit import Graph
from dcggm.support.control import Control


class BlockGraphSpace(DenseGraphSpace):
    def __init__(self, problem: BlockProblem, control: Control) -> None:
        GraphSpace.__init__(self, problem, order := canonical_order(problem.correlation), control)
        self._columns = np.argsort(self._position[problem.nodes], kind="stable")
        marks = problem.marks()
        self.search = BlockSearch(
            make_box(problem.columns.correlation[np.ix_(self._columns, self._columns)], np.inf),
            marks[np.ix_(order, order)] if marks.size else marks,
            control,
            nodes=self._position[problem.nodes[self._columns]],
            nominal=problem.nominal[order],
            n_samples=problem.moments.effective_n or 2.0,
        )

    def rough_fit(self, graph: Graph) -> Fit:
        assert isinstance(graph, BlockGraph)
        return self._restored(Fit(graph.precision, graph.columns.objective))

    def exact_fit(self, graph: Graph) -> Fit:
        assert isinstance(graph, BlockGraph)
        fit = self._solved(graph.columns)
        columns = fit.precision.restricted(np.argsort(self._columns))
        return self._restored(replace(fit, precision=graph.precision, columns=columns))


class BlockDc(SearchingFitter):
    space: BlockGraphSpace

    def __init__(self, problem: BlockProblem, options: Options, control: Control) -> None:
        super().__init__(problem, options, control)
        self.space = BlockGraphSpace(problem, control)

    def fit(self, sparsity: float, hint: Ints | None = None) -> Fit:
        search = self.space.search
        graph = search.grow(self.space.start(), min(int(sparsity), self.problem.allowed_edges))
        return self.space.exact_fit(search.exchange(graph, FIT_PATIENCE, FIT_ROUNDS))
