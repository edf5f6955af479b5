"""Whether probabilities hold on ordinal items, and whether their weights do within subjects."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

import dcggm
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables.look_alikes import normal
from dcggm.arrays import Floats
from dcggm.synthetic import Graph

# Each gives the thresholds of p items.
ITEMS: dict[str, Callable[[Generator, int], Floats]] = {
    "binary": lambda random, p: random.normal(0.4, 0.4, (1, 1, p)),
    "skewed": lambda random, p: random.normal(1, 0.6, (4, 1, p)),
}
SETTINGS = [("dense", 20, 150), ("dense", 20, 600), ("dense", 20, 2500), ("er", 30, 150), ("er", 30, 600)]
# Of the diaries: people, occasions and items. The spread is that of the people's own means.
DIARY = (80, 40, 10)
SPREADS = (0.5, 1.0)
# A data set has few edges, so each seed stands for several.
DRAWS = 4


def measure(solver: str, items: str, graph: Graph, p: int, n: int, spread: float, seed: int) -> Record:
    random = np.random.default_rng(seed)
    truth, rows, _ = normal(random, p, n, graph)
    options: Record = {"correlation": "polychoric"}
    if spread:
        person = np.arange(n) // DIARY[1]
        rows = (rows + random.normal(0, spread, (DIARY[0], p))[person]) / np.hypot(1, spread)
        options |= {"labels": {"person": person}, "subject": "person"}
    answers = np.sum(rows > ITEMS[items](random, p), axis=0)
    network, within_fdr = (dcggm.select(answers, criterion=name, **options) for name in ("auto", "fdr"))
    true_partial = -truth / np.sqrt(np.outer(truth.diagonal(), truth.diagonal()))
    real = [edge for edge in network.edges if truth[edge.i, edge.j]]
    return {
        "edges": network.n_edges,
        "real": len(real),
        "probability": sum(edge.probability or 0 for edge in network.edges),
        "f1": dcggm.edge_scores(network, truth).f1,
        "weights": sum(abs(edge.partial_correlation) for edge in real),
        "true_weights": float(sum(abs(true_partial[edge.i, edge.j]) for edge in real)),
        "fdr_edges": within_fdr.n_edges,
        "fdr_false": int(sum(not truth[edge.i, edge.j] for edge in within_fdr.edges)),
    }


def tasks(arguments: Namespace) -> list[Task]:
    people, occasions, p = DIARY
    settings = [(*own, 0.0) for own in SETTINGS] + [("er", p, people * occasions, own) for own in SPREADS]
    return [
        Task(
            measure,
            "dc_auto",
            {"items": items, "graph": graph, "p": p, "n": n, "spread": spread, "seed": own},
        )
        for seed in seeds(arguments)
        for own in range(DRAWS * seed, DRAWS * seed + (1 if arguments.quick else DRAWS))
        for items in ITEMS
        for graph, p, n, spread in settings[: 1 if arguments.quick else None]
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (items, graph, p, n, spread), group in grouped(records, "items", "graph", "p", "n", "spread").items():

        def ratio(above: str, below: str, group: list[Record] = group) -> str:
            total = sum(column(group, below))
            return f"{sum(column(group, above)) / total:.2f}" if total else BLANK

        data = f"{graph}, p = {p}, n = {n:,}" + f", people's means of spread {spread:g}" * bool(spread)
        shares = [
            ratio("probability", "edges"),
            ratio("real", "edges"),
            f"{np.mean(column(group, 'f1')):.2f}",
        ]
        fdr = [f"{np.mean(column(group, 'fdr_edges')):.1f}", ratio("fdr_false", "fdr_edges")]
        rows.append([items, data, *shares, ratio("weights", "true_weights"), *fdr])
    header = ["Items", "Data", "Mean probability", "Share real", "F1", "Weights over the true ones"]
    note = f"Over {len(grouped(records, 'seed'))} data sets each."
    return {"ordinal": table([*header, "Edges under `fdr`", "Share of those false"], rows, note)}
