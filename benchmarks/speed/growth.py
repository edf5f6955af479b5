"""Up to 100,000 variables on one core, in seconds and as multiples of one product of all pairs."""

import multiprocessing
import os
import tempfile
import time
import tracemalloc
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

import dcggm
from benchmarks.harness import wide_inputs
from benchmarks.harness.machine import peak_megabytes
from benchmarks.harness.markdown import BLANK, figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.speed.comparison import footnote
from dcggm.arrays import Ints, Output, Singles
from dcggm.driver.examples import warm_up
from dcggm.kernel import ordering
from dcggm.library import running
from dcggm.synthetic import Graph

SEED, TILE, TIMED_FLOPS = 1000, 2048, 5e11
FILL_AT_100_000 = 1e-4
# The largest part of the first scan.
TRACED_UNIT = "1-0"
REQUESTS: dict[str, dict[str, Any]] = {
    "default": {},
    "default, `adjust` auto": {"adjust": "auto"},
    "`fdr`": {"criterion": "fdr"},
    "`ebic`": {"criterion": "ebic"},
    "`dc` fit": {"max_edges": None},
    "`glasso` fit": {"method": "glasso", "penalty": 0.16},
    "default, of the covariance": {"covariance": None},
    "`dc` fit, of the covariance": {"max_edges": None, "covariance": None},
}
# Each is a graph, its variables, rows and hidden factors, and the position of a request.
CASES = [
    *(("er", p, 1000, 0, 0) for p in (500, 1000, 2000, 3000)),
    *(("er", 5000, 1000, 0, request) for request in (0, 4, 6, 7)),
    *(("er", 20_000, 1000, 0, request) for request in (0, 2, 3, 4, 5)),
    ("sf", 20_000, 1000, 0, 0),
    ("grid", 19_881, 1000, 0, 0),
    ("er", 20_000, 200, 0, 0),
    ("er", 20_000, 1000, 3, 1),
    ("er", 100_000, 1000, 0, 0),
]
QUICK_CASES = [("er", 3100, 60, 0, 0)]


def tasks(arguments: Namespace) -> list[Task]:
    fields = ("graph", "p", "n", "factors", "request")
    cases = QUICK_CASES if arguments.quick else CASES
    return [Task(measure, "dc_auto", dict(zip(fields, case, strict=True))) for case in cases]


def measure(solver: str, graph: Graph, p: int, n: int, factors: int, request: int) -> Record:
    truth, rows = wide_inputs.simulate(graph, p, n, SEED, factors)
    with (
        tempfile.TemporaryDirectory() as directory,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh,
    ):
        np.save(path := Path(directory, "rows.npy"), rows)
        return fresh.submit(_solve, path, truth, list(REQUESTS.values())[request]).result()


def _solve(path: Path, truth: Ints, options: dict[str, Any]) -> Record:
    options = options | ({"max_edges": len(truth)} if "max_edges" in options else {})
    with threadpool_limits(1):
        warm_up()
        rows = np.load(path)
        scan, given = _scan_seconds(rows), {"data": rows}
        if "covariance" in options:
            given = {"covariance": np.cov(rows.T), "n_samples": len(rows)}
        estimate = dcggm.fit if options.keys() & {"max_edges", "penalty"} else dcggm.select
        with mock.patch.object(running, "_run_unit", account := _Account(running._run_unit)):
            started, network = time.perf_counter(), estimate(**options | given)
    return {
        "seconds": time.perf_counter() - started,
        "scan_seconds": scan,
        "megabytes": peak_megabytes(os.getpid()),
        "f1": wide_inputs.f1(network, truth),
        "estimator": network.diagnostics.estimator,
        **account.totals,
    }


class _Account:
    """Runs units, and adds up the time and output of the searches and of the scans' parts."""

    def __init__(self, run_unit: Callable[..., Output]) -> None:
        self._run_unit = run_unit
        self.totals = {kind: Counter[str]() for kind in ("searches", "parts")}

    def __call__(self, plan: object, unit: str, done: object) -> Output:
        if unit == TRACED_UNIT:
            tracemalloc.start()
        started, output = time.perf_counter(), self._run_unit(plan, unit, done)
        self.totals["parts" if unit[-1].isdigit() else "searches"].update(
            seconds=time.perf_counter() - started,
            count=1,
            bytes=sum(array.nbytes for array in output.values()),
            peak_bytes=tracemalloc.get_traced_memory()[1],
        )
        tracemalloc.stop()
        return output


def _scan_seconds(rows: Singles) -> float:
    """n · p² operations, at the pace of a few seconds of tiles."""
    n, p = rows.shape
    left, right = rows[:, :TILE].T.copy(), rows[:, -TILE:].copy()
    tile, flops = left @ right, 2 * n * len(left) ** 2
    count, started = max(int(min(TIMED_FLOPS, n * p * p) / flops), 1), time.perf_counter()
    for _ in range(count):
        np.matmul(left, right, out=tile)
    return (time.perf_counter() - started) * n * p * p / (count * flops)


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    header = ["Data", "p", "n", "Request", "Seconds", "Time in products", "Peak MB", "F1", "`estimator`"]
    rows = [
        [
            r["graph"] + (f" with {r['factors']} factors" if r["factors"] else ""),
            f"{r['p']:,}",
            f"{r['n']:,}",
            list(REQUESTS)[r["request"]],
            figures(r["seconds"]),
            f"{r['seconds'] / r['scan_seconds']:.1f}" if r["estimator"] else BLANK,
            figures(r["megabytes"]),
            f"{r['f1']:.3f}",
            r["estimator"] or BLANK,
        ]
        for r in records
    ]
    return {"growth": table(header, rows, footnote(records))}


def weight_tasks(arguments: Namespace) -> list[Task]:
    cases = [("er", 3100, 60)] if arguments.quick else [("er", 20_000, 1000), ("er", 20_000, 200)]
    return [Task(measure_weights, "dc", {"graph": graph, "p": p, "n": n}) for graph, p, n in cases]


def measure_weights(solver: str, graph: Graph, p: int, n: int) -> Record:
    truth, rows = wide_inputs.simulate(graph, p, n, SEED)
    exact = dcggm.fit(rows, max_edges=len(truth))
    with mock.patch.object(ordering, "_NEGLECTED", (FILL_AT_100_000, 1e-3)):
        rough = dcggm.fit(rows, max_edges=len(truth))
    assert (exact.diagnostics.estimator, rough.diagnostics.estimator) == ("exact", "incomplete_factorisation")
    errors = np.abs((exact.sparse_precision.balanced() - rough.sparse_precision.balanced()).data)
    return {
        "largest": float(errors.max()),
        "typical": float(np.sqrt(errors @ errors / 2 / exact.n_edges)),
        "objective": abs(exact.diagnostics.objective - rough.diagnostics.objective) / p,
    }


def weight_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    header = ["p", "n", "Standard error, 1/√n", "Root mean square", "Largest", "Objective, per variable"]
    rows = [
        [
            f"{r['p']:,}",
            f"{r['n']:,}",
            f"{r['n'] ** -0.5:.3f}",
            *(f"{r[key]:.6f}" for key in ("typical", "largest", "objective")),
        ]
        for r in records
    ]
    return {"weights": table(header, rows, footnote(records))}
