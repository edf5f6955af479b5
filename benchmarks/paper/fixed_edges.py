"""Experiment 2: each method is asked for 20, 30 and 40 edges."""

from argparse import Namespace

import dcggm
from benchmarks.harness import inputs, judge
from benchmarks.harness.records import where, whole_repeats
from benchmarks.harness.tasks import Record, Task
from benchmarks.paper import design, protocol
from benchmarks.paper.figures import Chart, draw
from dcggm.options import Method
from dcggm.synthetic import PAPER_EDGES, Graph

BUDGETS = (20, 30, 40)
F1 = Chart(
    name="fixed-f1",
    caption="F1 at a fixed number of edges",
    x="n",
    y="f1",
    rows=("graph", "max_edges"),
    y_limits=(0, 1),
)


def tasks(arguments: Namespace) -> list[Task]:
    return design.study(measure, inputs.PAPER_SIZES, arguments)


def measure(method: Method, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    fits = {budget: dcggm.fit(rows, max_edges=budget, **protocol.options(method)) for budget in BUDGETS}
    return {"fits": [{"max_edges": m} | judge.recovery(fit.precision, truth) for m, fit in fits.items()]}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    fits = [record | fit for record in whole_repeats(records) for fit in record["fits"]]
    note = f"Mean F1 ± standard error when asked for {PAPER_EDGES} edges, with the mean number returned."
    table = design.by_setting(where(fits, max_edges=PAPER_EDGES), design.f1_and_edges, note)
    return {"paper-experiment2": f"{table}\n\n{draw(F1, fits, arguments)}"}
