"""The three networks of simulated diaries."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.groups.recipes import diaries
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task

# The people, their occasions, and the spread of their means.
DESIGNS = [(100, 50, 1.0), (100, 20, 1.0), (200, 20, 1.0), (100, 20, 0.5), (50, 50, 1.0)]
FIELDS = {
    "within": "F1 within",
    "lagged": "Lagged",
    "between": "Between",
    "means": "The default on the means",
    "own": "Own lag, of 0.33",
    "spread_found": "Its spread, of 0.1",
}


def _f1(edges, truth) -> float:
    return 2 * sum(truth[own.i, own.j] != 0 for own in edges) / (len(edges) + np.count_nonzero(truth))


def measure(solver: str, people: int, occasions: int, spread: float, seed: int) -> Record:
    within, between, lagged, rows, person = diaries(seed, people, occasions, between=spread)
    network = dcggm.select(rows, labels={"person": person}, subject="person", serial="remove")
    own = [edge for edge in network.lagged_edges if edge.i == edge.j]
    return {
        "within": dcggm.edge_scores(network, within).f1,
        "lagged": float(_f1(network.lagged_edges, lagged)),
        "between": float(_f1(network.between_edges, np.triu(between, 1))),
        "means": dcggm.edge_scores(
            dcggm.select(rows.reshape(people, occasions, -1).mean(axis=1)), between
        ).f1,
        "own": float(np.mean([edge.coefficient for edge in own])),
        "spread_found": float(np.mean([edge.spread for edge in own])),
    }


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_auto", {"people": people, "occasions": occasions, "spread": spread, "seed": seed})
        for people, occasions, spread in DESIGNS[: 1 if arguments.quick else None]
        for seed in seeds(arguments)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [*design, *(f"{np.mean(column(group, key)):.2f}" for key in FIELDS)]
        for design, group in grouped(records, "people", "occasions", "spread").items()
    ]
    header = ["People", "Occasions", "Spread of the means", *FIELDS.values()]
    return {"diaries": table(header, rows, f"Means over {len(grouped(records, 'seed'))} data sets.")}
