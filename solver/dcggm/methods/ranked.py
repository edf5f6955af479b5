"""Spending a budget on the first edges of a ranking, which are then fitted by maximum likelihood."""

from dcggm.arrays import Ints
from dcggm.methods.base import Fit, Fitter
from dcggm.methods.graph_space import GraphSpace
from dcggm.methods.grid import Grid, Spacing
from dcggm.options import Options
from dcggm.search.refit import Graph


class RankedEdges(Fitter):
    def __init__(self, space: GraphSpace, options: Options, ranking: Ints, grid: Grid) -> None:
        """`grid` holds the budgets to try, unless the options give them."""
        super().__init__(space.problem, options, space.control)
        self._space, self._ranking, self._grid = space, ranking, grid
        self._last: Graph | None = None

    def grid(self, spacing: Spacing) -> Grid:
        return self._grid if self.options.grid is None else super().grid(spacing)

    def fit(self, sparsity: float, hint: Ints | None = None) -> Fit:
        return self._space.exact_fit(self._refit(int(sparsity)))

    def step(self, sparsity: float) -> Fit:
        self._last = graph = self._refit(int(sparsity))
        return self._space.rough_fit(graph)

    def _refit(self, budget: int) -> Graph:
        start, self._last = self._last, None
        return self._space.graph_of(self._ranking[:budget], start)
