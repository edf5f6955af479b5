"""What the DC iteration contributes to `dc`: the search with and without that start."""

from argparse import Namespace
from statistics import fmean
from unittest.mock import patch

from benchmarks.harness import inputs, judge
from benchmarks.harness.clock import median_seconds
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, figures, table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers import ours
from benchmarks.speed.dc import STOCK_EDGES
from dcggm.arrays import Floats
from dcggm.driver.examples import warm_up
from dcggm.methods.dc import Dc
from dcggm.synthetic import Graph

SETTINGS = [
    *((graph, 100, 100) for graph in ("chain", "random", "band", "er", "sf", "grid")),
    ("dense", 20, 150),
    ("er", 400, 200),
]
QUICK_SETTINGS = [("er", 15, 60)]
# Objectives this close are those of one graph.
TIE = 1e-6
ARMS = ("with", "without")


def tasks(arguments: Namespace) -> list[Task]:
    simulated = [
        Task(measure, "dc", {"graph": graph, "p": p, "n": n, "seed": seed})
        for graph, p, n in (QUICK_SETTINGS if arguments.quick else SETTINGS)
        for seed in seeds(arguments)
    ]
    stocks = Task(measure_real, "dc", {"graph": "stocks"}, dataset="stocks")
    return simulated if arguments.quick else [*simulated, stocks]


def measure(solver: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    return _both(solver, rows, judge.count_edges(truth), truth)


def measure_real(solver: str, graph: str) -> Record:
    rows = inputs.real_rows(graph)
    return {"p": rows.shape[1], "n": len(rows)} | _both(solver, rows, STOCK_EDGES, None)


def _both(solver: str, raw: Floats, budget: int, truth: Floats | None) -> Record:
    warm_up()
    rows, record = inputs.standardised(raw), Record()
    for arm in ARMS:
        with patch.object(Dc, "dc_start", arm == "with"):
            seconds, network = median_seconds(lambda: ours.solve(solver, rows, max_edges=budget))
        found = network.precision
        record[arm] = {"seconds": seconds, "objective": judge.objective(found, inputs.correlation(rows))}
        record[arm] |= {} if truth is None else judge.recovery(found, truth)
    return record


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (graph, p, n), group in grouped(records, "graph", "p", "n").items():
        gains = [record["without"]["objective"] - record["with"]["objective"] for record in group]
        lower = f"{sum(gain > TIE for gain in gains)} of {len(gains)}"
        arms = [column(group, arm) for arm in ARMS]
        objectives = [f"{fmean(column(arm, 'objective')):.4f}" for arm in arms]
        scores = [f"{fmean(column(arm, 'f1')):.3f}" if "f1" in arm[0] else BLANK for arm in arms]
        times = [figures(fmean(column(arm, "seconds")), 2) for arm in arms]
        rows.append([graph, p, f"{n:,}", *objectives, lower, *scores, *times])
    header = ["Data", "p", "n", "Objective with", "without", "Runs lower with", "F1 with", "without"]
    return {"dc-start": table([*header, "Seconds with", "without"], rows)}
