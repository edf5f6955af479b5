"""Ordinal columns as normal variables cut at thresholds."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from dcggm.arrays import Bools, Floats, Ints
from dcggm.columns.standard import tidy
from dcggm.moments.pairwise import FEWEST_SHARED_ROWS, pairwise_correlation
from dcggm.moments.polychoric import FAR_THRESHOLD, fit_tables
from dcggm.moments.ranks import level_codes, normal_scores
from dcggm.roles.role import MOST_LEVELS

# The polyserial formula can pass 1 without the variables being collinear.
LARGEST_POLYSERIAL = 0.999


class Scale(NamedTuple):
    codes: Ints
    shares: Floats

    @property
    def thresholds(self) -> Floats:
        cuts: Floats = ndtri(self.shares.cumsum()[:-1])
        return cuts

    @property
    def densities(self) -> Floats:
        return np.exp(-(self.thresholds**2) / 2) / math.sqrt(2 * math.pi)

    @property
    def correlation_with_latent(self) -> float:
        levels = np.arange(len(self.shares))
        return float(self.densities.sum() / np.sqrt(self.shares @ (levels - self.shares @ levels) ** 2))

    @property
    def information(self) -> float:
        """The share of the latent variable's variance that its level explains."""
        return float((np.diff(self.densities, prepend=0, append=0) ** 2 / self.shares).sum())


def ordinal_scales(values: Floats, weights: Floats | None = None) -> dict[int, Scale]:
    """The columns with few distinct values, each seen twice on average."""
    scales = {}
    for column in range(values.shape[1]):
        codes, counts = level_codes(values[:, column])
        if 2 <= len(counts) <= min(MOST_LEVELS, counts.sum() / 2):
            totals = counts if weights is None else np.bincount(codes + 1, weights)[1:]
            scales[column] = Scale(codes, totals / totals.sum())
    return scales


def mixed_scores(training: Floats, values: Floats, weights: Floats | None = None) -> Floats:
    ordinal = list(ordinal_scales(training))
    scores = values.copy()
    scores[:, ordinal] = normal_scores(training[:, ordinal], values[:, ordinal], weights)
    return scores


def ordinal_information(values: Floats) -> Floats:
    information = np.ones(values.shape[1])
    for column, scale in ordinal_scales(values).items():
        information[column] = scale.information
    return information


def mixed_correlation(values: Floats, check: Callable[[], None], weights: Floats | None = None) -> Floats:
    """Polychoric between ordinal columns, Pearson between the others, and polyserial across."""
    scales = ordinal_scales(values, weights)
    coded = values.copy()
    attenuation = np.ones(values.shape[1])
    for column, scale in scales.items():
        coded[:, column] = np.where(scale.codes < 0, np.nan, scale.codes)
        attenuation[column] = scale.correlation_with_latent
    correlation = pairwise_correlation(coded, check, weights)
    if not scales:
        return correlation
    # Olsson, Drasgow and Dorans's (1982) closed form. Between ordinal columns it is only a start.
    ordinal = list(scales)
    latent = correlation[ordinal] / np.outer(attenuation[ordinal], attenuation)
    latent = latent.clip(-LARGEST_POLYSERIAL, LARGEST_POLYSERIAL)
    latent[:, ordinal] = _polychoric(list(scales.values()), latent[:, ordinal], check, weights)
    correlation[ordinal], correlation[:, ordinal] = latent, latent.T
    return tidy(correlation)


def _polychoric(
    scales: list[Scale], start: Floats, check: Callable[[], None], weights: Floats | None
) -> Floats:
    size = max(len(scale.shares) for scale in scales)
    thresholds = np.full((len(scales), size - 1), FAR_THRESHOLD)
    for row, scale in zip(thresholds, scales, strict=True):
        row[: len(scale.shares) - 1] = scale.thresholds
    codes = np.array([scale.codes + 1 for scale in scales])
    binary = np.array([len(scale.shares) == 2 for scale in scales])
    correlation = np.eye(len(scales))
    for i in range(len(scales) - 1):
        check()
        later = slice(i + 1, None)
        tables = _cross_tabulate(codes[i], codes[later], size + 1, weights)[:, 1:, 1:]
        usable = _is_informative(tables)
        _fill_lone_empty_cell(tables, binary[i] & binary[later])
        estimate = fit_tables(tables, thresholds[i], thresholds[later], start[i, later])
        correlation[i, later] = correlation[later, i] = np.where(usable, estimate, 0.0)
    return correlation


def _cross_tabulate(first: Ints, others: Ints, size: int, weights: Floats | None) -> Floats:
    cells = others + size * first + size**2 * np.arange(len(others))[:, None]
    counts = np.bincount(
        cells.ravel(), None if weights is None else np.tile(weights, len(others)), len(others) * size**2
    )
    return counts.reshape(-1, size, size).astype(np.float64)


def _is_informative(tables: Floats) -> Bools:
    """Whether there are enough shared rows, and both variables vary within them."""
    levels_seen = np.minimum(tables.any(axis=1).sum(axis=1), tables.any(axis=2).sum(axis=1))
    informative: Bools = (levels_seen > 1) & (tables.sum(axis=(1, 2)) >= FEWEST_SHARED_ROWS)
    return informative


def _fill_lone_empty_cell(tables: Floats, two_by_two: Bools) -> None:
    """One empty cell of four would force ±1, so it gets half an observation, with the margins kept."""
    empty = tables[:, :2, :2] == 0
    checkerboard = np.array([[1, -1], [-1, 1]])
    direction = (empty * checkerboard).sum(axis=(1, 2)) * (two_by_two & (empty.sum(axis=(1, 2)) == 1))
    tables[:, :2, :2] += direction[:, None, None] * checkerboard / 2
