"""The further search that small problems can afford."""

import numpy as np

from dcggm.kernel.box import FORBIDDEN, PLAIN
from dcggm.search.exact import branch_and_bound
from dcggm.search.refit import Graph
from dcggm.search.stepwise import Stepwise

_MAX_SIZE = 12
# Work is counted in sweeps, not seconds, so that the answer is the same on every machine.
_SWEEPS_TO_8, _SWEEPS_BEYOND = 400_000, 20_000


def search_thoroughly(search: Stepwise, graph: Graph, budget: int) -> tuple[Graph, bool]:
    """A graph at least as good, and whether it is proven to be the best one."""
    p = len(graph.dual)
    if p > _MAX_SIZE:
        return graph, False
    marks = search.marks if search.marks.size else np.zeros((p, p), np.int8)
    full = (marks != FORBIDDEN) & ~np.eye(p, dtype=np.bool_)
    rows, cols = np.divmod(np.flatnonzero(np.triu(marks == PLAIN, 1)), p)
    removals = int(full.sum()) // 2 - budget
    sweeps = _SWEEPS_TO_8 if p <= 8 else _SWEEPS_BEYOND
    removed, proven = branch_and_bound(
        search.box.covariance, full, rows, cols, removals, graph.objective, sweeps
    )
    if len(removed):
        full[rows[removed], cols[removed]] = False
        edges = np.divmod(np.flatnonzero(np.triu(full)), p)
        graph = search.refit(graph.precision.edgeless(np.ones(p)).with_edges(*edges))
    return graph, proven
