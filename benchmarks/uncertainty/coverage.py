"""How often a bootstrap's intervals hold the truth, and how many pairs at each inclusion rate are real."""

from argparse import Namespace
from itertools import pairwise
from typing import Any

import numpy as np

import dcggm
from benchmarks.harness import command, inputs, markdown
from benchmarks.harness.records import column, distinct, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from dcggm.precision import Precision

P, N_EDGES, N_ROWS = 15, 22, 150
SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "dc": ("`dc` at the true number of edges", {"max_edges": N_EDGES}),
    "dc_auto": ("`dc`, selected by `auto`", {}),
    "glasso": ("`glasso`, selected by `ebic`", {"method": "glasso", "criterion": "ebic"}),
}
BANDS = list(pairwise((0, 0.25, 0.5, 0.75, 0.9, 1)))


def tasks(arguments: Namespace) -> list[Task]:
    resamples = 3 if arguments.quick else 100
    return [
        Task(measure, solver, {"seed": seed, "resamples": resamples})
        for seed in command.seeds(arguments)
        for solver in SETTINGS
    ]


def measure(solver: str, seed: int, resamples: int) -> Record:
    precision, rows = inputs.simulate("er", P, N_ROWS, seed)
    network = dcggm.bootstrap(rows, resamples=resamples, subsamples=0, seed=seed, **SETTINGS[solver][1])
    sparse, (truth, rate, lower, upper) = Precision.from_dense(precision), np.zeros((4, P, P))
    truth[sparse.i, sparse.j] = sparse.partial_correlations()
    for edge in network.bootstrap.edges:
        rate[edge.i, edge.j], lower[edge.i, edge.j], upper[edge.i, edge.j] = (
            edge.inclusion_rate,
            edge.lower,
            edge.upper,
        )
    real, absent = truth != 0, np.triu(truth == 0, 1)
    covered, clear_of_zero = (lower <= truth) & (truth <= upper), (lower > 0) | (upper < 0)
    return {
        "edges_covered": covered[real].mean(),
        "edges_clear": clear_of_zero[real].mean(),
        "absent_clear": clear_of_zero[absent].mean(),
        "edge_rates": rate[real].tolist(),
        "absent_rates": rate[absent].tolist(),
    }


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    coverage, rates = [], []
    for (solver,), own in grouped(records, "solver").items():
        shares = (
            mean_of(column(own, key)).text() for key in ("edges_covered", "edges_clear", "absent_clear")
        )
        coverage.append([SETTINGS[solver][0], *shares])
        rates.append([SETTINGS[solver][0], *(_real_pairs(own, *band) for band in BANDS)])
    note = (
        f"{len(distinct(records, 'seed'))} random graphs of {P} variables and {N_EDGES} edges, each with "
        f"{N_ROWS} rows and {records[0]['resamples']} resamples; ± is a standard error."
    )
    header = [
        "Estimate",
        "Real edges: holds the true value",
        "Real edges: excludes 0",
        "Other pairs: excludes 0",
    ]
    bands = [f"Rate {low:g} to {high:g}" for low, high in BANDS]
    return {
        "intervals": markdown.table(header, coverage, note),
        "inclusion": markdown.table(["Estimate", *bands], rates),
    }


def _real_pairs(records: list[Record], low: float, high: float) -> str:
    real, absent = (
        sum(low <= rate < high or rate == high == 1 for rates in column(records, key) for rate in rates)
        for key in ("edge_rates", "absent_rates")
    )
    return f"{real} of {real + absent}"
