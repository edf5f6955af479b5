"""The graphs on a problem's variables: a search that moves between them, and the fit of each.

A search has its own order of the variables, and works on correlations. The best graph depends on neither.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats, Ints
from dcggm.kernel.box import make_box
from dcggm.kernel.quasi_newton import assess, minimise
from dcggm.kernel.solution import Solution, solve_saturated
from dcggm.kernel.solve import solve
from dcggm.methods.base import Fit, Fitter
from dcggm.methods.problem import Problem
from dcggm.methods.scanning import fit_of
from dcggm.methods.wide_problem import WideProblem
from dcggm.precision import Precision, merged
from dcggm.search.covariance import CovarianceSearch
from dcggm.search.nodewise import NodewiseSearch
from dcggm.search.refit import Graph
from dcggm.search.search import Search
from dcggm.support.control import Control


class GraphSpace(ABC):
    search: Search

    def __init__(self, problem: Problem, order: Ints, control: Control) -> None:
        self.problem, self.control = problem, control
        self._order, self._position = order, np.argsort(order)
        self.offset = 2 * float(np.log(problem.units).sum())
        """The problem's objective less the search's."""
        self.required = self.pattern(problem.keys_of(problem.required))

    @abstractmethod
    def start(self) -> Graph:
        """Where a search for the best size begins."""

    @abstractmethod
    def graph_of(self, keys: Ints, start: Graph | None) -> Graph:
        """The graph that has these keys in the problem. It uses up `start`."""

    @abstractmethod
    def rough_fit(self, graph: Graph) -> Fit:
        """Close enough for a path."""

    @abstractmethod
    def exact_fit(self, graph: Graph) -> Fit:
        """The maximum likelihood on the graph."""

    def in_search_order(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self._order]

    def ends_of(self, pairs: Precision) -> tuple[Ints, Ints]:
        """The problem's variables at the ends of the search's pairs."""
        return self._order[pairs.i], self._order[pairs.j]

    def keys_of(self, keys: Ints) -> Ints:
        """The problem's keys for pairs in the search's order."""
        i, j = self._order[keys // len(self._order)], self._order[keys % len(self._order)]
        own: Ints = np.minimum(i, j) * len(self._order) + np.maximum(i, j)
        return own

    def pattern(self, keys: Ints) -> Precision:
        """A start for the search, with the edges that have these keys in the problem."""
        p = self.problem.size
        return Precision.edgeless(np.ones(p)).with_edges(*np.divmod(keys, p)).restricted(self._order)

    def _restored(self, fit: Fit) -> Fit:
        """A fit in the search's order and scale, put into the problem's."""
        precision = fit.precision.restricted(self._position).rescaled(self.problem.units)
        return replace(fit, precision=precision, objective=fit.objective + self.offset)


def canonical_order(correlation: Floats) -> Ints:
    """A local search depends on the variables' order, so they are put in one that the matrix dictates."""
    return np.argsort(-np.einsum("ij,ij->i", correlation, correlation), kind="stable")


class DenseGraphSpace(GraphSpace):
    search: CovarianceSearch

    def __init__(self, problem: Problem, control: Control) -> None:
        correlation = problem.correlation
        order = canonical_order(correlation)
        super().__init__(problem, order, control)
        box = make_box(correlation, np.inf, marks=problem.marks()).restricted(order)
        self.search = CovarianceSearch(make_box(box.covariance, np.inf), box.marks, control)

    def start(self) -> Graph:
        return self.search.refit(self.required)

    def graph_of(self, keys: Ints, start: Graph | None) -> Graph:
        return self.search.refit(self.pattern(keys), None if start is None else start.dual)

    def rough_fit(self, graph: Graph) -> Fit:
        return self._restored(Fit(graph.precision, graph.objective))

    def exact_fit(self, graph: Graph) -> Fit:
        return self._restored(self._solved(graph))

    def _solved(self, graph: Graph) -> Fit:
        box, p = self.search.box, graph.n_nodes
        if 2 * graph.precision.n_edges == p * (p - 1):
            solution = solve_saturated(box.covariance)
        else:
            solution = solve(box, self.control, Solution(graph.precision, graph.dual))
        return Fit.of(solution, box.covariance)


class WideGraphSpace(GraphSpace):
    """Only the problem's candidate pairs can be edges."""

    problem: WideProblem
    search: NodewiseSearch

    def __init__(self, problem: WideProblem, control: Control) -> None:
        super().__init__(problem, np.arange(problem.size), control)
        self.search = NodewiseSearch(
            problem.vectors, problem.pairs, self.required.keys, problem.shrinkage, control
        )
        self._neglected = 0.0

    def start(self) -> Graph:
        return self.search.refit(self.pattern(merged(self.problem.start.keys, self.required.keys)))

    def graph_of(self, keys: Ints, start: Graph | None) -> Graph:
        return self.search.weigh(self.pattern(keys))

    def rough_fit(self, graph: Graph) -> Fit:
        fitted = assess(self._target(graph), graph.precision, self._neglected)
        self._neglected = fitted.neglected
        return self._restored(Fit(graph.precision, fitted.objective))

    def exact_fit(self, graph: Graph) -> Fit:
        target, penalties = self._target(graph), np.zeros(graph.precision.n_edges)
        fitted = minimise(target, graph.precision, penalties, self.control.check)
        return self._restored(fit_of(fitted, duality_gap=fitted.gap))

    def _target(self, graph: Graph) -> Precision:
        precision = graph.precision
        return Precision(
            np.ones(self.problem.size), *precision[1:3], self.problem.correlations_at(precision.keys)
        )


class SearchingFitter(Fitter):
    """A method that chooses among graphs, and fits the chosen one by maximum likelihood."""

    best_within_budget = True
    space: GraphSpace
