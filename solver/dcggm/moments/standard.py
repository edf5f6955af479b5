"""Columns centred and scaled, whatever their units and offsets."""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Bools, Floats
from dcggm.inputs.blocks import row_blocks
from dcggm.inputs.data_checks import varies

_NARROW = 64


class Standardised(NamedTuple):
    scores: Floats
    """Mean 0 and mean square 1 over each column's observed values; 0 in a gap or a constant column."""
    mean: Floats
    scale: Floats
    """1 for a column that is constant or empty."""


def extremes(values: Floats) -> tuple[Floats, Floats]:
    """Each column's least and greatest observed value; NaN for an empty one."""
    return np.fmin.reduce(values, initial=np.nan), np.fmax.reduce(values, initial=np.nan)


def find_gaps(values: Floats) -> Bools | None:
    gaps = np.isnan(values)
    return gaps if gaps.any() else None


def standardise(values: Floats, gaps: Bools | None) -> Standardised:
    # NumPy's loops run along the contiguous axis, and are slow when that is short.
    by_column = gaps is None and values.shape[1] < _NARROW
    values = np.asfortranarray(values) if by_column else values
    low, high = extremes(values)
    varying = varies(low, high)
    spread = np.where(varying, high - low, 1.0)
    # Mapped to [0, 1] first, so that no sum overflows or is swamped by an offset.
    scores = np.subtract(values, low, order="F" if by_column else "C")
    scores *= varying / spread
    if gaps is None:
        counts = np.full(values.shape[1], max(len(values), 1))
    else:
        counts = np.maximum(len(values) - gaps.sum(axis=0), 1)
        scores[gaps] = 0
    centre = np.ones(len(scores)) @ scores / counts
    scores -= centre
    if gaps is not None:
        scores[gaps] = 0
    deviation = np.where(varying, np.sqrt(np.einsum("ij,ij->j", scores, scores) / counts), 1.0)
    scores *= 1 / deviation
    return Standardised(scores, np.where(np.isnan(low), 0.0, low) + centre * spread, deviation * spread)


def mean_products(scores: Floats) -> Floats:
    """Exactly symmetric: NumPy computes one triangle of this product, with BLAS's syrk, and mirrors it."""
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
