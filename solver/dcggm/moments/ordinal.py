"""Ordinal columns as normal variables cut at thresholds."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from dcggm.arrays import Bools, Floats, Ints
from dcggm.columns.standard import tidy
from dcggm.kernel.jit import compiled
from dcggm.moments.pairwise import FEWEST_SHARED_ROWS, pairwise_correlation
from dcggm.moments.polychoric import FAR_THRESHOLD, fit_tables
from dcggm.moments.ranks import normal_scores
from dcggm.roles.role import MOST_LEVELS
from dcggm.support.blocks import row_blocks

Codes: TypeAlias = NDArray[np.uint8]

# The polyserial formula can pass 1 without the variables being collinear.
LARGEST_POLYSERIAL = 0.999
# More would leave the cache.
_TABLES_AT_ONCE = 400


class Scales(NamedTuple):
    """Of the ordinal columns, each padded to the most levels that any has."""

    columns: Ints
    levels: Floats
    """Rising, and then NaN."""
    shares: Floats

    @property
    def sizes(self) -> Ints:
        return np.asarray((self.levels == self.levels).sum(axis=1))

    @property
    def thresholds(self) -> Floats:
        below = self.shares.cumsum(axis=1)[:, :-1]
        return np.where(np.isnan(self.levels[:, 1:]), FAR_THRESHOLD, ndtri(np.minimum(below, 1)))

    @property
    def densities(self) -> Floats:
        return np.exp(-(self.thresholds**2) / 2) / math.sqrt(2 * math.pi)

    @property
    def correlation_with_latent(self) -> Floats:
        places = np.arange(self.shares.shape[1])
        variances = (self.shares * (places - (self.shares @ places)[:, None]) ** 2).sum(axis=1)
        return np.asarray(self.densities.sum(axis=1) / np.sqrt(variances))

    @property
    def information(self) -> Floats:
        """The share of the latent variable's variance that its level explains."""
        steps = np.diff(self.densities, prepend=0, append=0)
        return np.asarray((steps**2 / np.where(self.shares > 0, self.shares, np.inf)).sum(axis=1))


def ordinal_scales(values: Floats, weights: Floats | None = None) -> Scales:
    """The columns with few distinct values, each seen twice on average."""
    ordered = np.sort(np.ascontiguousarray(values.T))
    is_first = ordered == ordered
    observed = np.count_nonzero(is_first, axis=1)
    is_first[:, 1:] &= ordered[:, 1:] != ordered[:, :-1]
    sizes = np.count_nonzero(is_first, axis=1)
    columns = np.flatnonzero((sizes >= 2) & (sizes <= np.minimum(MOST_LEVELS, observed / 2)))
    used = np.arange(sizes[columns].max(initial=2)) < sizes[columns, None]
    own, starts = np.divmod(np.flatnonzero(is_first[columns]), max(len(values), 1))
    levels, bounds = (
        np.full(used.shape, np.nan),
        np.repeat(observed[columns, None], used.shape[1] + 1, axis=1),
    )
    levels[used], bounds[:, :-1][used] = ordered[columns[own], starts], starts
    totals = np.diff(bounds).astype(np.float64)
    if weights is not None:
        for row, codes in zip(totals, _codes(values, columns, levels), strict=True):
            row[:] = np.bincount(codes, weights, len(row) + 1)[1:]
    return Scales(columns, levels, totals / totals.sum(axis=1, keepdims=True))


def mixed_scores(training: Floats, values: Floats, weights: Floats | None = None) -> Floats:
    ordinal = ordinal_scales(training).columns
    scores = values.copy()
    scores[:, ordinal] = normal_scores(training[:, ordinal], values[:, ordinal], weights)
    return scores


def ordinal_information(values: Floats) -> Floats:
    information, scales = np.ones(values.shape[1]), ordinal_scales(values)
    information[scales.columns] = scales.information
    return information


def mixed_correlation(values: Floats, check: Callable[[], None], weights: Floats | None = None) -> Floats:
    """Polychoric between ordinal columns, Pearson between the others, and polyserial across."""
    scales = ordinal_scales(values, weights)
    ordinal, codes = scales.columns, _codes(values, scales.columns, scales.levels)
    among_ordinal = _polychoric(scales, codes, check, np.ones(len(values)) if weights is None else weights)
    if len(ordinal) == values.shape[1]:
        return among_ordinal
    coded = values.copy()
    coded[:, ordinal] = np.where(codes, codes, np.nan).T
    correlation = pairwise_correlation(coded, check, weights)
    # Olsson, Drasgow and Dorans's (1982) closed form.
    latent = correlation[ordinal] / scales.correlation_with_latent[:, None]
    latent = latent.clip(-LARGEST_POLYSERIAL, LARGEST_POLYSERIAL)
    latent[:, ordinal] = among_ordinal
    correlation[ordinal], correlation[:, ordinal] = latent, latent.T
    return tidy(correlation)


def _codes(values: Floats, columns: Ints, levels: Floats) -> Codes:
    """A row for each of these columns, with each value's place among its levels from 1, and 0 in a gap."""
    own, codes = np.ascontiguousarray(values.T[columns]), np.zeros((len(columns), len(values)), np.uint8)
    for level in levels.T:
        codes += level[:, None] <= own
    return codes


def _polychoric(scales: Scales, codes: Codes, check: Callable[[], None], weights: Floats) -> Floats:
    thresholds, attenuation, binary = scales.thresholds, scales.correlation_with_latent, scales.sizes == 2
    correlation, (first, second) = np.eye(len(codes)), np.triu_indices(len(codes), 1)
    for pairs in row_blocks(len(first), codes.shape[1], _TABLES_AT_ONCE):
        check()
        i, j = first[pairs].copy(), second[pairs].copy()
        tables = _cross_tabulate(codes, i, j, thresholds.shape[1] + 2, weights)[:, 1:, 1:]
        usable, start = _is_informative(tables), _pearson(tables) / attenuation[i] / attenuation[j]
        _fill_lone_empty_cell(tables, binary[i] & binary[j])
        start = start.clip(-LARGEST_POLYSERIAL, LARGEST_POLYSERIAL)
        estimate = fit_tables(tables, thresholds[i], thresholds[j], start)
        correlation[i, j] = correlation[j, i] = np.where(usable, estimate, 0.0)
    return correlation


@compiled
def _cross_tabulate(codes: Codes, i: Ints, j: Ints, size: int, weights: Floats) -> Floats:
    tables = np.zeros((len(i), size, size))
    for pair in range(len(i)):
        table, first, second = tables[pair], codes[i[pair]], codes[j[pair]]
        for row in range(len(weights)):
            table[first[row], second[row]] += weights[row]
    return tables


def _pearson(tables: Floats) -> Floats:
    """Between the levels' places."""
    places, shares = np.arange(tables.shape[1]), tables / (tables.sum(axis=(1, 2), keepdims=True) + 1e-300)
    rows, columns = shares.sum(axis=2), shares.sum(axis=1)
    a, b = places - (rows @ places)[:, None], places - (columns @ places)[:, None]
    variances = (rows * a**2).sum(axis=1) * (columns * b**2).sum(axis=1)
    return np.asarray(np.einsum("tab,ta,tb->t", shares, a, b) / np.sqrt(variances + 1e-300))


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
