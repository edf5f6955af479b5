"""The default on the whole matrix and by scans, at sizes where either can run."""

import time
from argparse import Namespace

from benchmarks.harness import wide_inputs
from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.speed.comparison import footnote
from benchmarks.speed.growth import SEED
from dcggm.driver.all_rows import DirectEstimate
from dcggm.driver.examples import warm_up
from dcggm.driver.plan import run_plan
from dcggm.driver.scanned import ScannedEstimate
from dcggm.driver.width import scans_are_quicker
from dcggm.options import Options
from dcggm.synthetic import Graph
from dcggm.table.sample import make_sample

CASES = [(graph, 1024, n) for graph in ("er", "band", "grid", "sf") for n in (250, 500, 1000)]


def tasks(arguments: Namespace) -> list[Task]:
    cases = [("er", 100, 200)] if arguments.quick else CASES
    return [Task(measure, "dc_auto", {"graph": graph, "p": p, "n": n}) for graph, p, n in cases]


def measure(solver: str, graph: Graph, p: int, n: int) -> Record:
    warm_up()
    truth, rows = wide_inputs.simulate(graph, p, n, SEED)
    sample, options = make_sample(rows), Options(criterion="auto")
    record: Record = {"chosen": "scans" if scans_are_quicker(sample, options) else "matrix"}
    plans = {
        "matrix": DirectEstimate(sample, options),
        "scans": ScannedEstimate(sample, options, most_dense=0),
    }
    for name, plan in plans.items():
        started, network = time.perf_counter(), run_plan(plan)
        record[name] = {"seconds": time.perf_counter() - started, "f1": wide_inputs.f1(network, truth)}
    return record


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    header = [
        "Graph",
        "p",
        "n",
        "Matrix, seconds",
        "Scans, seconds",
        "Matrix, F1",
        "Scans, F1",
        "Tried first",
    ]
    rows = [
        [
            r["graph"],
            f"{r['p']:,}",
            f"{r['n']:,}",
            *(figures(r[name]["seconds"]) for name in ("matrix", "scans")),
            *(f"{r[name]['f1']:.3f}" for name in ("matrix", "scans")),
            r["chosen"],
        ]
        for r in records
    ]
    return {"engines": table(header, rows, footnote(records))}
