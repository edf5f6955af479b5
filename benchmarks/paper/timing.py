"""The timing study: one fit, with K at half of all pairs or λ at the median |S_ij|."""

import time
from argparse import Namespace
from functools import cache

import dcggm
from benchmarks.harness import inputs
from benchmarks.harness.markdown import figures
from benchmarks.harness.records import column, mean_of, whole_repeats
from benchmarks.harness.tasks import Record, Task
from benchmarks.paper import design, protocol
from benchmarks.paper.figures import Chart, draw
from dcggm.driver.examples import warm_up
from dcggm.options import Method
from dcggm.options.choices import BUDGETED_METHODS
from dcggm.synthetic import Graph

SWEPT, FIXED = (50, 100, 200, 400, 800), (100, 400)
SIZES = [(p, n) for p in SWEPT for n in SWEPT if p in FIXED or n in FIXED]
BY_P = Chart(
    name="time-p", caption="Time of one fit by variables", x="p", y="seconds", columns="n", y_scale="log"
)
BY_N = Chart(name="time-n", caption="Time of one fit by rows", x="n", y="seconds", y_scale="log")

_warm_up_once = cache(warm_up)


def tasks(arguments: Namespace) -> list[Task]:
    every = design.study(measure, SIZES, arguments)
    return [
        task for task in every if task.solver != "dc" or _affordable_for_dc(task.case["p"], task.case["n"])
    ]


def _affordable_for_dc(p: int, n: int) -> bool:
    """On graphs this dense, `dc` at every size would take longer than all the rest of the study."""
    return p < 400 or (p == 400 and n in FIXED)


def measure(method: Method, graph: Graph, p: int, n: int, seed: int) -> Record:
    covariance = protocol.shrunk_covariance(inputs.simulate(graph, p, n, seed)[1])
    options: Record = protocol.options(method) | {"shrinkage": "none"}
    if method not in BUDGETED_METHODS:
        options["penalty"] = protocol.timing_penalty(covariance)
    else:
        options["max_edges"] = protocol.timing_budget(p)
    _warm_up_once()
    started = time.perf_counter()
    dcggm.fit(covariance=covariance, **options)
    return {"seconds": time.perf_counter() - started}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    records = whole_repeats(records)
    by_p, by_n = ([r for r in records if arguments.quick or r[key] in FIXED] for key in ("n", "p"))
    table = design.by_setting(by_p, _cell, "Mean seconds for one fit.")
    return {"paper-timing": "\n\n".join([table, draw(BY_P, by_p, arguments), draw(BY_N, by_n, arguments)])}


def _cell(records: list[Record]) -> str:
    return figures(mean_of(column(records, "seconds")).value, 2)
