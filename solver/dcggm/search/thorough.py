"""The further search that small problems can afford."""

import numpy as np

from dcggm.kernel.box import FORBIDDEN, PLAIN
from dcggm.precision import Precision
from dcggm.search.covariance import CovarianceSearch
from dcggm.search.exact import branch_and_bound
from dcggm.search.refit import Graph

# A bad value here shows in `benchmarks.speed --parts dc_stocks` and `test_reference_answers`.

# Up to these sizes, restarts and an exact search find better optima in a fraction of a second.
_RESTART_SIZE = 60
_EXACT_SIZE = 12
# Per variable. Less spends restarts on easy problems; more leaves hard ones in a poor optimum.
_FAR_APART = 0.002
# Each costs a search, and later ones seldom gain.
_MOST_KICKS = 40
# A refit may differ from its bound by this much through rounding alone.
_AGREEMENT = 1e-8
# Work is counted in sweeps, not seconds, so that the answer is the same on every machine.
_SWEEPS_TO_8 = 400_000
_SWEEPS_BEYOND = 20_000


def search_thoroughly(search: CovarianceSearch, ends: list[Graph], budget: int) -> tuple[Graph, bool]:
    """A graph as good as the best of `ends`, and whether it is proven to be the best of all."""
    best = min(ends, key=lambda graph: graph.objective)
    p = len(best.dual)
    # Starts that end far apart are the sign of a problem with many local optima.
    if p <= _RESTART_SIZE and max(graph.objective for graph in ends) > best.objective + _FAR_APART * p:
        best = _kick_repeatedly(search, best, budget)
    return _search_exactly(search, best, budget) if p <= _EXACT_SIZE else (best, False)


def _kick_repeatedly(search: CovarianceSearch, best: Graph, budget: int) -> Graph:
    """Cut each node loose in turn, spend its edges elsewhere, and search on from there."""
    p, idle = len(best.dual), 0
    for node in np.resize(np.arange(p), _MOST_KICKS):
        precision = best.precision
        cut = (precision.i == node) | (precision.j == node)
        if search.marks.size:
            cut &= search.marks[precision.i, precision.j] == PLAIN
        if cut.any():
            trial = search.grow(
                search.refit(precision.keeping(~cut), best.dual.copy()), budget, precision.keys[cut]
            )
            trial = search.exchange(search.grow(trial, budget), patience=2, max_rounds=10)
            if trial.objective < best.objective and set(trial.precision.keys) != set(precision.keys):
                best, idle = trial, 0
        if (idle := idle + 1) > min(p, _MOST_KICKS // 3):
            break
    return best


def _search_exactly(search: CovarianceSearch, graph: Graph, budget: int) -> tuple[Graph, bool]:
    p = len(graph.dual)
    # The bounds are exact, so the graph they are held against must be too.
    graph = search.refit(graph.precision, graph.dual, gain=0.0)
    marks = search.marks if search.marks.size else np.zeros((p, p), np.int8)
    full = (marks != FORBIDDEN) & ~np.eye(p, dtype=np.bool_)
    rows, cols = np.divmod(np.flatnonzero(np.triu(marks == PLAIN, 1)), p)
    removals = int(full.sum()) // 2 - budget
    sweeps = _SWEEPS_TO_8 if p <= 8 else _SWEEPS_BEYOND
    removed, proven = branch_and_bound(
        search.box.covariance, full, rows, cols, removals, graph.objective, sweeps
    )
    if not len(removed):
        return graph, proven
    full[rows[removed], cols[removed]] = False
    edges = np.divmod(np.flatnonzero(np.triu(full)), p)
    found = search.refit(Precision.edgeless(np.ones(p)).with_edges(*edges), gain=0.0)
    # On a singular matrix the bounds can stall short of a graph's objective, and then prove nothing.
    return (found, proven) if found.objective <= graph.objective + _AGREEMENT else (graph, False)
