"""The textbook treatment of each complication, as someone who knew the recipe would apply it."""

from collections.abc import Callable

import numpy as np
from scipy.stats import median_abs_deviation

from benchmarks.complications.recipes import Labels
from dcggm.arrays import Floats

FREEDOM, REWEIGHTINGS = 3, 20
WILD_DEVIATIONS = 4


def _weighted_down(rows: Floats, labels: Labels) -> Floats:
    weighted = rows
    for _ in range(REWEIGHTINGS):
        inverse = np.linalg.inv(weighted.T @ weighted / len(rows))
        squares = ((rows @ inverse) * rows).sum(axis=1, keepdims=True)
        weighted = rows * np.sqrt((FREEDOM + rows.shape[1]) / (FREEDOM + squares))
    return weighted


def _wild_cells_predicted(rows: Floats, labels: Labels) -> Floats:
    centred = rows - np.median(rows, axis=0)
    wild = np.abs(centred) > WILD_DEVIATIONS * median_abs_deviation(rows, scale="normal")
    tame = np.where(wild, 0, centred)
    inverse = np.linalg.inv(tame.T @ tame)
    return np.where(wild, -tame @ inverse / inverse.diagonal(), tame)


def _lag_residuals(rows: Floats, labels: Labels) -> Floats:
    before, after = (part - part.mean(axis=0) for part in (rows[:-1], rows[1:]))
    return np.asarray(after - before * (before * after).sum(axis=0) / (before**2).sum(axis=0))


def _centred_within(rows: Floats, labels: Labels) -> Floats:
    (names,) = labels.values()
    groups, codes = np.unique(names, return_inverse=True)
    return rows - np.array([rows[codes == code].mean(axis=0) for code in range(len(groups))])[codes]


def _log_ratios(rows: Floats, labels: Labels) -> Floats:
    logs = np.log(rows + 0.5)
    return np.asarray(logs - logs.mean(axis=1, keepdims=True))


# Ordinal scales and hidden factors have no treatment that returns rows.
TREATMENTS: dict[str, Callable[[Floats, Labels], Floats]] = {
    "heavy_tails": _weighted_down,
    "serial": _lag_residuals,
    "levels": _lag_residuals,
    "batches": _centred_within,
    "subjects": _centred_within,
    "skew": lambda rows, labels: np.log(rows),
    "counts": _log_ratios,
    "wild_cells": _wild_cells_predicted,
}
