"""Columns centred and scaled, whatever their units and offsets. Any `weights` are of rows, with mean 1."""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.checks.rows import varies
from dcggm.columns.passes import extremes_and_counts, rescale
from dcggm.support.blocks import row_blocks


class Standardised(NamedTuple):
    scores: Floats
    """Mean 0 and mean square 1 over each column's observed values; 0 in a gap or a constant column."""
    mean: Floats
    scale: Floats
    """1 for a column that is constant or empty."""
    varying: Bools


def extremes(values: Floats) -> tuple[Floats, Floats]:
    """Each column's least and greatest observed value; NaN for an empty one."""
    return np.fmin.reduce(values, initial=np.nan), np.fmax.reduce(values, initial=np.nan)


def find_gaps(values: Floats) -> Bools | None:
    gaps = np.isnan(values)
    return gaps if gaps.any() else None


def gaps_per_row(gaps: Bools) -> Ints:
    """Gaps are few, and this is several times faster than a sum along short rows."""
    return np.bincount(np.flatnonzero(gaps) // gaps.shape[1], minlength=len(gaps))


def standardise(values: Floats, gaps: Bools | None, weights: Floats | None = None) -> Standardised:
    scores = np.array(values, np.float64, order="C")
    low, high, counts = extremes_and_counts(scores)
    low[counts == 0] = high[counts == 0] = 0
    varying, counts = varies(low, high), np.maximum(counts, 1)
    spread = np.where(varying, high - low, 1.0)
    # Mapped to [0, 1] first, so that no sum overflows or is swamped by an offset.
    sums = rescale(scores, low, varying / spread)[0]
    if weights is not None:
        sums, counts = weights @ np.nan_to_num(scores), np.maximum(weights @ (scores == scores), 1e-300)
    centre = sums / counts
    squares = rescale(scores, centre, np.ones_like(centre))[1]
    if weights is not None:
        squares = weights @ np.nan_to_num(scores) ** 2
    deviation = np.where(varying, np.sqrt(squares / counts), 1.0)
    rescale(scores, np.zeros_like(centre), 1 / deviation)
    if gaps is not None:
        np.copyto(scores, 0.0, where=gaps)
    return Standardised(scores, low + centre * spread, deviation * spread, varying)


def root_weighted(values: Floats, weights: Floats | None) -> Floats:
    """Plain products of these rows are weighted products of `values`."""
    return values if weights is None else values * np.sqrt(weights)[:, None]


def mean_products(scores: Floats, weights: Floats | None = None) -> Floats:
    """Exactly symmetric: NumPy computes one triangle of this product, with BLAS's syrk, and mirrors it."""
    scores = root_weighted(scores, weights)
    products = scores.T @ scores
    products /= max(len(scores), 1)
    return products


def tidy(correlation: Floats) -> Floats:
    """Remove, in place, the rounding that left the diagonal off 1 or an entry beyond it."""
    np.clip(correlation, -1.0, 1.0, out=correlation)
    np.fill_diagonal(correlation, 1.0)
    return correlation


def to_unit_diagonal(covariance: Floats) -> Floats:
    """Rescale to correlations in place, and return the standard deviations (1 where there was none)."""
    variances = covariance.diagonal()
    deviation = np.sqrt(np.where(variances > 0, variances, 1.0))
    for rows in row_blocks(*covariance.shape):
        covariance[rows] /= np.outer(deviation[rows], deviation)
    tidy(covariance)
    return deviation
