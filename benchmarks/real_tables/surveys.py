"""Whether `fdr` stays honest on weighted samples and on stacked imputations."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import expit

import dcggm
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables.look_alikes import Case, normal

N_VARIABLES = 20
DRAWS = 4


def unrelated_weights(random: Generator) -> Case:
    truth, rows, _ = normal(random, N_VARIABLES, 600)
    return Case(truth, rows, {"weights": random.lognormal(0, 1, 600).tolist()})


def informative_weights(random: Generator) -> Case:
    """The chance of being sampled depends on the sum of four variables."""
    truth, rows, _ = normal(random, N_VARIABLES, 3000)
    chances = 0.03 + 0.9 * expit(1.5 * rows[:, :4].sum(axis=1) - 3)
    sampled = random.random(len(rows)) < chances
    return Case(truth, rows[sampled], {"weights": (1 / chances[sampled]).tolist()})


def imputed(random: Generator, shares: list[float], count: int) -> Case:
    """By chained equations: each regression's parameters are drawn, and then its residuals."""
    truth, rows, _ = normal(random, N_VARIABLES, n := 400)
    gaps, copies = random.random(rows.shape) < shares, []
    for _ in range(count):
        filled = np.where(gaps, 0, rows)
        for place in np.tile(np.flatnonzero(gaps.any(axis=0)), 8).tolist():
            design, absent = np.column_stack([np.ones(n), np.delete(filled, place, axis=1)]), gaps[:, place]
            known, inverse = design[~absent], np.linalg.inv(design[~absent].T @ design[~absent])
            slopes = inverse @ known.T @ rows[~absent, place]
            squares = np.sum((rows[~absent, place] - known @ slopes) ** 2)
            spread = np.sqrt(squares / random.chisquare(len(known) - N_VARIABLES))
            slopes += spread * np.linalg.cholesky(inverse) @ random.standard_normal(N_VARIABLES)
            filled[absent, place] = design[absent] @ slopes + spread * random.standard_normal(absent.sum())
        copies.append(filled)
    return Case(truth, np.vstack(copies), {"imputation": np.repeat(np.arange(1, count + 1), n).tolist()})


MAKERS: dict[str, Callable[[Generator], Case]] = {
    "Lognormal weights, unrelated to the variables": unrelated_weights,
    "Sampled by the sum of four variables": informative_weights,
    "5 imputations, 20% missing": lambda random: imputed(random, [0.2] * N_VARIABLES, 5),
    "10 imputations, 50% missing in five variables": lambda random: imputed(random, [0.5] * 5 + [0] * 15, 10),
}


def measure(solver: str, data: str, seed: int) -> Record:
    truth, rows, labels = MAKERS[data](np.random.default_rng(seed))
    assert labels is not None
    record: Record = {}
    for key, request in {"plain": {}, "used": {"labels": labels, **{name: name for name in labels}}}.items():
        edges = dcggm.select(rows, criterion="fdr", **request).edges
        record[f"{key}_false"] = sum(not truth[edge.i, edge.j] for edge in edges) / max(len(edges), 1)
        record[f"{key}_f1"] = dcggm.edge_scores(dcggm.select(rows, **request), truth).f1
    return record


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_auto", {"data": data, "seed": own})
        for seed in seeds(arguments)
        for own in range(DRAWS * seed, DRAWS * seed + (1 if arguments.quick else DRAWS))
        for data in list(MAKERS)[: 1 if arguments.quick else None]
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    keys = ("plain_f1", "used_f1", "plain_false", "used_false")
    rows = [
        [data, *(mean_of(column(group, key)).text() for key in keys)]
        for (data,), group in grouped(records, "data").items()
    ]
    header = ["Data", "F1 without the option", "F1 with it", "Share false under `fdr`, without", "With"]
    note = f"Mean ± standard error over {len(grouped(records, 'seed'))} data sets."
    return {"surveys": table(header, rows, note)}
