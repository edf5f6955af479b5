"""Simulated rows with the complications of real data, and no treatment."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from benchmarks.harness import inputs
from dcggm.arrays import Floats
from dcggm.synthetic import Graph

Labels: TypeAlias = dict[str, list[str]]


class Recipe(NamedTuple):
    title: str
    warning: str
    """The code of the warning that it should raise."""
    make: Callable[[Floats, Generator, float, Labels], Floats]
    """Takes a strength, which is 1 in the recipe as described, and may add to the labels."""


def _heavy_tails(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    freedom = 3 / strength
    return rows / np.sqrt(rng.chisquare(freedom, (len(rows), 1)) / freedom)


def _wild_cells(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    return np.where(rng.random(rows.shape) < 0.01 * strength, rng.normal(0, 15, rows.shape), rows)


def _skew(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    return np.exp(strength * _standard(rows))


def _ordinal(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    cuts = rng.normal(0.5, 0.8, (4, 1, rows.shape[1]))
    return np.asarray((_standard(rows) > cuts).sum(axis=0), np.float64)


def _serial(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    persistence = rng.uniform(0.6, 0.9, rows.shape[1]) ** (1 / strength)
    return np.column_stack(
        [lfilter([1], [1, -own], column) for own, column in zip(persistence, rows.T, strict=True)]
    )


def _levels(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    return 100 + rows.cumsum(axis=0)


def _factors(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    return rows + rng.standard_normal((len(rows), 3)) @ rng.normal(0, 0.6 * strength, (3, rows.shape[1]))


def _batches(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    batch = rng.integers(4, size=len(rows))
    labels["site"] = [f"site {code}" for code in batch]
    return rows + rng.normal(0, strength, (4, rows.shape[1]))[batch]


def _subjects(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    person = np.arange(len(rows)) // 20
    labels["who"] = [f"person {code}" for code in person]
    return rows + rng.normal(0, strength, (person[-1] + 1, rows.shape[1]))[person]


def _counts(rows: Floats, rng: Generator, strength: float, labels: Labels) -> Floats:
    shares = np.exp(_standard(rows) + rng.standard_normal(rows.shape[1]))
    depths = rng.lognormal(np.log(400 * rows.shape[1]), 0.7 * strength, len(rows)).astype(np.int64)
    return rng.multinomial(depths, shares / shares.sum(axis=1, keepdims=True)).astype(np.float64)


def _standard(rows: Floats) -> Floats:
    return inputs.standardised(rows)


# In the order in which they are laid on one another: the process, its surroundings, then its measurement.
RECIPES = {
    "heavy_tails": Recipe("Heavy tails", "heavy_tails", _heavy_tails),
    "serial": Recipe("Serial dependence", "serial_dependence", _serial),
    "factors": Recipe("Hidden factors", "hidden_factors", _factors),
    "levels": Recipe("Levels", "trending", _levels),
    "batches": Recipe("Batches", "group_shifts", _batches),
    "subjects": Recipe("Subjects", "repeated_measures", _subjects),
    "skew": Recipe("Skew", "skewed", _skew),
    "ordinal": Recipe("Ordinal", "coarse_scales", _ordinal),
    "counts": Recipe("Counts", "compositional", _counts),
    "wild_cells": Recipe("Wild cells", "wild_cells", _wild_cells),
}


def simulate(
    recipes: Sequence[str], graph: Graph, p: int, n: int, seed: int, strength: float = 1.0
) -> tuple[Floats, Floats, Labels]:
    """The true precision matrix, the rows with the recipes laid on in this order, and their labels."""
    truth, rows = inputs.simulate(graph, p, n, seed)
    rows, rng = rows / np.sqrt(np.linalg.inv(truth).diagonal()), np.random.default_rng([seed, p, n])
    labels: Labels = {}
    for name in recipes:
        rows = RECIPES[name].make(rows, rng, strength, labels)
    return truth, rows, labels
