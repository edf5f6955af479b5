"""Data that look as if they needed a treatment, and data with seasons or smoothing, which do."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.special import ndtr
from scipy.stats import gamma

import dcggm
from benchmarks.complications.recipes import Labels
from benchmarks.harness import inputs
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables.harm import f1, pairs
from dcggm.arrays import Floats
from dcggm.synthetic import Graph


class Case(NamedTuple):
    truth: Floats
    rows: Floats
    labels: Labels | None = None


Maker: TypeAlias = Callable[[Generator], Case]


def normal(random: Generator, p: int, n: int, graph: Graph = "er") -> Case:
    truth, rows = inputs.simulate(graph, p, n, int(random.integers(1 << 30)))
    return Case(truth, rows / np.sqrt(np.linalg.inv(truth).diagonal()))


def traits(random: Generator, n_traits: int = 4, size: int = 8, n: int = 1000) -> Case:
    p = n_traits * size
    within = np.equal.outer(np.arange(p) // size, np.arange(p) // size)
    strong = random.lognormal(np.log(0.6 / size), 0.6, (p, p)) * (random.random((p, p)) < 0.85)
    weak = random.normal(0, 0.07, (p, p)) * (random.random((p, p)) < 0.28 * 32 / max(p, 32))
    partial, signs = np.triu(np.where(within, strong, weak), 1), np.where(random.random(p) < 0.3, -1, 1)
    partial = (partial + partial.T) * np.outer(signs, signs)
    truth = np.eye(p) - partial * 0.83 / np.linalg.eigvalsh(partial)[-1]
    return Case(truth, dcggm.sample_rows(truth, n, seed=int(random.integers(1 << 30))))


def sorted_survey(random: Generator) -> Case:
    truth, rows, _ = normal(random, 15, 800)
    rows[:, :2] = rows[:, :2] > 0
    return Case(truth, rows[np.lexsort(rows[:, 2::-1].T)])


def ratings(random: Generator) -> Case:
    truth, rows, _ = normal(random, 10, 600, "dense")
    return Case(truth, np.rint(100 * ndtr(0.8 * rows - 1)))


def unrelated_units(random: Generator) -> Case:
    truth, rows, _ = normal(random, 10, 600, "dense")
    return Case(truth, np.rint(np.exp(rows * random.uniform(0.2, 1.2, 10) + random.uniform(3, 12, 10))))


def long_tails(random: Generator) -> Case:
    truth, rows, _ = normal(random, 15, 600)
    rows[:, :4] = np.sinh(1.5 * rows[:, :4] + 1)
    return Case(truth, rows)


def mostly_zeros(random: Generator) -> Case:
    truth, rows, _ = normal(random, 15, 1000)
    rows[:, :5] = np.expm1(np.maximum(rows[:, :5] - random.uniform(0.8, 1.7, 5), 0))
    return Case(truth, rows)


def duplicate_names(random: Generator) -> Case:
    truth, rows, _ = normal(random, 15, 500)
    names = np.arange(500)
    names[1:80:2] -= 1
    rows[1:80:2] = rows[:80:2] + 0.05 * random.standard_normal((40, 15))
    return Case(truth, rows, {"sample": [f"sample {name}" for name in names]})


def binary(random: Generator, n: int = 150) -> Case:
    truth, rows, _ = normal(random, 20, n, "dense")
    return Case(truth, 1.0 * (rows > random.normal(0.4, 0.4, 20)))


def seasons(random: Generator, period: int, p: int, n: int) -> Case:
    truth, rows, _ = normal(random, p, n)
    return Case(
        truth, rows + 1.5 * np.sin(2 * np.pi * np.arange(n)[:, None] / period + random.normal(size=p))
    )


def smoothed(random: Generator, p: int, seconds: float) -> Case:
    """Like fMRI: activity is blurred by a slow response, and then measured every few `seconds` with noise."""
    truth, rows, _ = normal(random, p, 220)
    blurred = lfilter(gamma.pdf(np.arange(0, 25, seconds), 6), [1], rows, axis=0)[20:]
    return Case(truth, inputs.standardised(blurred) + 0.3 * random.standard_normal(blurred.shape))


MAKERS: dict[str, Maker] = {
    "4 traits of 8 items": traits,
    "5 traits of 5 items, n = 150": lambda random: traits(random, 5, 5, 150),
    "5 traits of 5 items, n = 2,500": lambda random: traits(random, 5, 5, 2500),
    "6 traits of 10 items": lambda random: traits(random, 6, 10),
    "A sorted survey": sorted_survey,
    "Ratings from 0 to 100": ratings,
    "Amounts in unrelated units": unrelated_units,
    "Long tails": long_tails,
    "Mostly zeros": mostly_zeros,
    "A few duplicate names": duplicate_names,
    "Binary items": binary,
    "Season of 12": lambda random: seasons(random, 12, 12, 240),
    "Season of 52": lambda random: seasons(random, 52, 20, 520),
    "Smoothed, every 3 s": lambda random: smoothed(random, 15, 3),
    "Smoothed, every 1.5 s": lambda random: smoothed(random, 15, 1.5),
}


def measure(solver: str, data: str, seed: int) -> Record:
    truth, rows, labels = MAKERS[data](np.random.default_rng(seed))
    edges = {frozenset((f"x{i + 1}", f"x{j + 1}")) for i, j in np.argwhere(np.triu(truth, 1))}
    plain, auto = (dcggm.select(rows, labels=labels, adjust=adjust) for adjust in ("none", "auto"))
    chosen = [f"`{own.code}` {auto.settings[own.code]}" for own in auto.adjustments]
    return {"default": f1(pairs(plain), edges), "auto": f1(pairs(auto), edges), "chosen": chosen}


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_adjusted", {"data": data, "seed": seed})
        for seed in seeds(arguments)
        for data in (["Season of 12"] if arguments.quick else MAKERS)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (data,), group in grouped(records, "data").items():
        counts = Counter(choice for record in group for choice in record["chosen"])
        chosen = ", ".join(f"{choice} ({count})" for choice, count in counts.most_common()) or BLANK
        rows.append([data, *(mean_of(column(group, key)).text() for key in ("default", "auto")), chosen])
    note = f"Mean F1 ± standard error over {len(grouped(records, 'seed'))} data sets."
    return {
        "look-alikes": table(["Data", "Default", "`adjust` auto", "What it chose, and how often"], rows, note)
    }
