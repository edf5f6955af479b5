"""Experiment 1: each method chooses its sparsity by five-fold cross-validation."""

from argparse import Namespace

from benchmarks.harness import inputs, judge
from benchmarks.harness.records import grouped, whole_repeats
from benchmarks.harness.tasks import Record, Task
from benchmarks.paper import design, protocol
from benchmarks.paper.figures import Chart, draw
from dcggm.options import Method
from dcggm.synthetic import PAPER_EDGES, Graph

F1 = Chart(name="cv-f1", caption="F1 after cross-validation", x="n", y="f1", y_limits=(0, 1))
EDGES = Chart(
    name="cv-edges",
    caption="Edges chosen by cross-validation (dotted: the truth)",
    x="n",
    y="n_edges",
    y_scale="symlog",
    true_edges=PAPER_EDGES,
)
CURVES = Chart(
    name="cv-curves",
    caption="Cross-validation curves of one data set with n = 2p (dotted: the truth)",
    x="n_edges",
    y="score",
    y_limits=(-0.05, 3),
    true_edges=PAPER_EDGES,
)


def tasks(arguments: Namespace) -> list[Task]:
    return design.study(measure, inputs.PAPER_SIZES, arguments)


def measure(method: Method, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    network = protocol.cross_validate(method, rows)
    assert network.selection is not None
    points = [point for point in network.selection.curve if None not in (point.n_edges, point.score)]
    return judge.recovery(network.precision, truth) | {"curve": [(x.n_edges, x.score) for x in points]}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    records = whole_repeats(records)
    note = "Mean F1 ± standard error, with the mean number of edges chosen."
    charts = [(F1, records), (EDGES, records), (CURVES, _curve_points(records))]
    pictures = [draw(chart, points, arguments) for chart, points in charts]
    return {
        "paper-experiment1": "\n\n".join([design.by_setting(records, design.f1_and_edges, note), *pictures])
    }


def _curve_points(records: list[Record]) -> list[Record]:
    points = []
    for setting in grouped([r for r in records if r["n"] == 2 * r["p"]], "graph", "p").values():
        first, *_ = grouped(setting, "seed").values()
        best = min(score for record in first for _, score in record["curve"])
        for record in first:
            # Several penalties can give the same number of edges; the best of them is drawn.
            lowest = dict(sorted(record["curve"], reverse=True))
            points += [record | {"n_edges": edges, "score": score - best} for edges, score in lowest.items()]
    return points
