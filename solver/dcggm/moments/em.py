"""The mean and covariance of normal data with gaps, by expectation-maximisation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Bools, Floats
from dcggm.columns.passes import fill_gaps
from dcggm.columns.standard import gaps_per_row, mean_products

# A bad value here shows in `benchmarks.missing_data`.

# On a correlation's change in one step. With a ridge, sampling noise dwarfs the finer one.
TOLERANCE = 1e-6
RIDGED_TOLERANCE = 1e-4
# EM crawls when most values are missing. Beyond this, more time buys little.
MOST_STEPS = 300
# Keeps the model invertible when columns are collinear.
LEAST_RIDGE = 1e-7
# In simulations, more than this weakened true edges and less let false ones in.
RIDGE_FACTOR = 0.22
MOST_RIDGE = 0.4
# Even a well-predicted variable keeps this share of the ridge, or a near-duplicate would have none.
LEAST_UNEXPLAINED = 0.1
# From this many shared rows per variable, plain maximum likelihood is stable.
AMPLE_ROWS_PER_VARIABLE = 10


class Completion(NamedTuple):
    mean: Floats
    covariance: Floats
    converged: bool


def shortfall(n_variables: int, shared_rows: float) -> float:
    """From 0 with ample rows to 1 with none."""
    return max(0.0, 1 - shared_rows / (AMPLE_ROWS_PER_VARIABLE * n_variables))


def ridge_for(n_variables: int, shared_rows: float) -> float:
    """The most weight that the identity gets in the model that predicts the gaps.

    With few rows the likelihood is unbounded, and plain EM heads for a singular matrix.
    """
    scarcity = shortfall(n_variables, shared_rows) * n_variables / max(shared_rows, 1)
    return float(np.clip(RIDGE_FACTOR * np.sqrt(scarcity), LEAST_RIDGE, MOST_RIDGE))


def expectation_maximisation(
    scores: Floats, gaps: Bools, ridge: float, check: Callable[[], None], weights: Floats | None = None
) -> Completion:
    """`scores` are standardised, with 0 in the gaps."""
    n, p = scores.shape
    incomplete = gaps_per_row(gaps) > 0
    # Rows with the same gaps are put side by side.
    order = np.flatnonzero(incomplete)[np.lexsort(np.packbits(gaps[incomplete], axis=1).T)]
    complete, filled, gaps = (
        scores.compress(~incomplete, axis=0),
        scores.take(order, axis=0),
        gaps.take(order, axis=0),
    )
    weights = np.ones(n) if weights is None else weights
    complete_sum, own = weights[~incomplete] @ complete, weights[order]
    complete_products = len(complete) * mean_products(complete, weights[~incomplete])
    tolerance = TOLERANCE if ridge <= LEAST_RIDGE else RIDGED_TOLERANCE
    mean, covariance = np.zeros(p), np.eye(p)
    for _ in range(MOST_STEPS):
        check()
        precision = _invert(_shrunk(covariance, ridge))
        uncertainty = fill_gaps(filled, gaps, (filled - mean) @ precision, precision, own)
        uncertainty = (uncertainty + uncertainty.T) / 2
        mean = (complete_sum + own @ filled) / n
        previous = covariance
        products = complete_products + len(filled) * mean_products(filled, own)
        covariance = (products + uncertainty) / n - np.outer(mean, mean)
        if np.abs(covariance - previous).max() < tolerance:
            return Completion(mean, covariance, True)
    return Completion(mean, covariance, False)


def _shrunk(covariance: Floats, ridge: float) -> Floats:
    """A variable that another one predicts well is shrunk less, or the added noise would drown that link."""
    closest = np.abs(covariance - np.diag(covariance.diagonal())).max(axis=1)
    own = np.maximum(ridge * np.maximum(1 - closest**2, LEAST_UNEXPLAINED), LEAST_RIDGE)
    kept = np.sqrt(1 - own)
    shrunk: Floats = covariance * np.outer(kept, kept) + np.diag(own)
    return shrunk


def _invert(matrix: Floats) -> Floats:
    factor, failed_at = lapack.dpotrf(matrix, lower=True)
    if failed_at:
        raise np.linalg.LinAlgError("The EM covariance lost positive definiteness.")
    lower: Floats = lapack.dpotri(factor, lower=True)[0]
    return np.add(lower, np.tril(lower, -1).T, order="C")
