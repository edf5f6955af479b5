"""The mean and covariance of normal data with gaps, by expectation-maximisation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Bools, Floats, Ints
from dcggm.inputs.blocks import row_blocks
from dcggm.moments.standard import mean_products

TOLERANCE = 1e-6
RIDGED_TOLERANCE = 1e-4
MOST_STEPS = 300
# Keeps the model invertible when columns are collinear.
LEAST_RIDGE = 1e-7
# In simulations, more than this weakened true edges and less let false ones in.
MOST_RIDGE = 0.15
# From this many shared rows per variable, plain maximum likelihood is stable.
AMPLE_ROWS_PER_VARIABLE = 10


class Completion(NamedTuple):
    mean: Floats
    covariance: Floats
    converged: bool


class Batch(NamedTuple):
    """Rows with equally many gaps, so that their small systems can be solved as one stack."""

    rows: Ints
    columns: Ints


def shortfall(n_variables: int, shared_rows: float) -> float:
    """From 0 with ample rows to 1 with none."""
    return max(0.0, 1 - shared_rows / (AMPLE_ROWS_PER_VARIABLE * n_variables))


def ridge_for(n_variables: int, shared_rows: float) -> float:
    """The weight of the identity in the model that predicts the gaps.

    With few rows the likelihood is unbounded, and plain EM heads for a singular matrix.
    """
    scarcity = shortfall(n_variables, shared_rows) * n_variables / (n_variables + shared_rows)
    return max(LEAST_RIDGE, MOST_RIDGE * scarcity)


def expectation_maximisation(
    scores: Floats, gaps: Bools, ridge: float, check: Callable[[], None]
) -> Completion:
    """`scores` are standardised, with 0 in the gaps."""
    n, p = scores.shape
    incomplete = gaps.any(axis=1)
    complete_sum = scores[~incomplete].sum(axis=0)
    complete_products = mean_products(scores[~incomplete]) * (n - incomplete.sum())
    filled, gaps = scores[incomplete], gaps[incomplete]
    batches = _batches(gaps)
    tolerance = TOLERANCE if ridge <= LEAST_RIDGE else RIDGED_TOLERANCE
    mean, covariance = np.zeros(p), np.eye(p)
    for _ in range(MOST_STEPS):
        check()
        precision = _invert((1 - ridge) * covariance + ridge * np.eye(p))
        uncertainty = _fill(filled, mean, precision, batches)
        mean = (complete_sum + filled.sum(axis=0)) / n
        previous = covariance
        covariance = (complete_products + filled.T @ filled + uncertainty) / n - np.outer(mean, mean)
        if np.abs(covariance - previous).max() < tolerance:
            return Completion(mean, covariance, True)
    return Completion(mean, covariance, False)


def _batches(gaps: Bools) -> list[Batch]:
    counts = gaps.sum(axis=1)
    batches = []
    for count in np.unique(counts).tolist():
        rows = np.flatnonzero(counts == count)
        columns = np.nonzero(gaps[rows])[1].reshape(-1, count)
        batches += [Batch(rows[part, None], columns[part]) for part in row_blocks(len(rows), count**2)]
    return batches


def _invert(matrix: Floats) -> Floats:
    factor, failed_at = lapack.dpotrf(matrix, lower=True)
    if failed_at:
        raise np.linalg.LinAlgError("The EM covariance lost positive definiteness.")
    lower: Floats = lapack.dpotri(factor, lower=True)[0]
    return lower + np.tril(lower, -1).T


def _fill(filled: Floats, mean: Floats, precision: Floats, batches: list[Batch]) -> Floats:
    """Move each gap to its conditional mean, and return the sum of the conditional covariances."""
    p = len(mean)
    gradient = (filled - mean) @ precision
    uncertainty = np.zeros(p * p)
    for rows, columns in batches:
        cells = p * columns[:, :, None] + columns[:, None, :]
        conditional = np.linalg.inv(precision.take(cells))
        filled[rows, columns] -= np.einsum("rij,rj->ri", conditional, gradient[rows, columns])
        np.add.at(uncertainty, cells.ravel(), conditional.ravel())
    summed = uncertainty.reshape(p, p)
    return (summed + summed.T) / 2
