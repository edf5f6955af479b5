"""Runs any contender on rows of data, leaving it to choose its own sparsity."""

from collections.abc import Callable

from benchmarks.harness.tasks import Record
from benchmarks.paper.protocol import cross_validate
from benchmarks.solvers import ours
from benchmarks.solvers.catalogue import SOLVERS
from benchmarks.solvers.isolated import run_isolated
from dcggm.arrays import Floats

OURS = ("dc_auto", "dc_cv")
PEERS = ("huge_stars", "qgraph_ebic", "sklearn_cv", "paper_protocol")
CAP_SECONDS = 300


def estimate(solver: str, rows: Floats, judge: Callable[[Floats], Record], **settings: object) -> Record:
    if solver == "paper_protocol":
        return judge(cross_validate("dc_paper", rows).precision)
    if SOLVERS[solver].ours:
        return judge(ours.solve(solver, rows, kind="data", **settings).precision)
    return run_isolated(solver, rows, settings, judge, cap=CAP_SECONDS)
