"""The graphical lasso beside four other implementations."""

import statistics
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from benchmarks.harness import inputs, judge
from benchmarks.harness.records import grouped, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.catalogue import label
from benchmarks.speed.comparison import Ratio, comparison, ratio, ratio_line, timed
from dcggm.arrays import Floats

PEERS = ("r_glasso", "pyhuge", "sklearn_glasso", "gglasso")
QUALITY = {"Objective": ("objective", ".6f"), "Duality gap": ("gap", ".1e"), "Edges": ("n_edges", ",")}


def _factor_rows(p: int, n: int) -> Floats:
    """Three factors and little noise, so that the correlation matrix is close to rank three."""
    rng = np.random.default_rng(0)
    return rng.standard_normal((n, 3)) @ rng.standard_normal((3, p)) + 0.1 * rng.standard_normal((n, p))


ROWS: dict[str, Callable[[int, int], Floats]] = {
    "stocks": lambda p, n: inputs.real_rows("stocks")[:n, :p],
    "er": lambda p, n: inputs.simulate("er", p, n, 0)[1],
    "band": lambda p, n: inputs.simulate("band", p, n, 0)[1],
    "factors": _factor_rows,
}
# The data, p, n, λ, and whether the diagonal is penalised.
Case = tuple[str, int, int, float, bool]
MAIN: list[Case] = [
    (*case, diagonal)
    for diagonal in (True, False)
    for case in [("stocks", 452, 1257, 0.3), ("stocks", 452, 1257, 0.1), ("er", 1000, 1000, 0.12)]
]
HARD: list[Case] = [
    ("er", 400, 800, 0.005, True),
    ("stocks", 452, 1257, 0.02, True),
    ("band", 200, 50, 0.02, True),
    ("factors", 100, 500, 0.01, True),
]
QUICK: list[Case] = [("er", 30, 60, 0.1, True)]


def main_tasks(arguments: Namespace) -> list[Task]:
    return _tasks(QUICK if arguments.quick else MAIN)


def hard_tasks(arguments: Namespace) -> list[Task]:
    return _tasks([("factors", 10, 60, 0.01, True)] if arguments.quick else HARD)


def measure(solver: str, data: str, p: int, n: int, penalty: float, diagonal: bool) -> Record:
    covariance = inputs.correlation(ROWS[data](p, n))
    problem: Record = {"penalty": penalty, "penalize_diagonal": diagonal}
    settings = problem | ({"kind": "covariance", "shrinkage": "none"} if solver == "glasso" else {})
    return timed(solver, covariance, settings, partial(judge.lasso_quality, covariance=covariance, **problem))


def main_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    means = [
        ratio_line(
            f"{label(peer)} over ours, geometric mean, diagonal {'penalised' if diagonal else 'free'}",
            _geometric_mean(where(records, diagonal=diagonal), peer),
        )
        for peer, diagonal in [("r_glasso", True), ("r_glasso", False), ("pyhuge", True)]
    ]
    return {"glasso": comparison(_cases(records), QUALITY, [*means, _closest(records)])}


def hard_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    return {"glasso-hard": comparison(_cases(records), QUALITY, [_closest(records)])}


def _tasks(cases: Sequence[Case]) -> list[Task]:
    return [
        Task(
            measure,
            solver,
            {"data": data, "p": p, "n": n, "penalty": penalty, "diagonal": diagonal},
            dataset=data if data in inputs.FILES else None,
        )
        for data, p, n, penalty, diagonal in cases
        for solver in ("glasso", *PEERS)
        if diagonal or solver != "pyhuge"
    ]


def _cases(records: list[Record]) -> dict[str, list[Record]]:
    groups = grouped(records, "data", "p", "n", "penalty", "diagonal")
    return {
        f"{data}, p = {p:,}, n = {n:,}, λ = {penalty}{'' if diagonal else ', free diagonal'}": group
        for (data, p, n, penalty, diagonal), group in groups.items()
    }


def _geometric_mean(records: list[Record], peer: str) -> Ratio | None:
    cases = _cases(records).values()
    ratios = [found for case in cases if (found := ratio(case, peer, "glasso"))]
    if not ratios or len(ratios) < len(cases):
        return None
    return Ratio(statistics.geometric_mean(r.value for r in ratios), any(r.at_least for r in ratios))


def _closest(records: list[Record]) -> str:
    cases = _cases(records).values()
    ratios = [found for case in cases for peer in PEERS if (found := ratio(case, peer, "glasso"))]
    # A case that we did not finish has no ratio, and must not pass for a win.
    unfinished = any("failure" in record for record in where(records, solver="glasso"))
    closest = None if unfinished else min(ratios, default=None)
    return ratio_line("The closest peer on any of these cases, over ours", closest)
