"""How far the printing of a covariance matrix can have moved its eigenvalues."""

import numpy as np

from dcggm.arrays import Floats

# An entry's error, on the correlation scale, is at least that of single precision.
FINEST_ERROR = 1e-6
# And at most that of two decimals: 0.9 or 2 is exact far more often than it is that coarsely rounded.
COARSEST_ERROR = 0.005
MOST_DIGITS = 9
ROWS_READ = 100


def rounding_allowance(covariance: Floats, eigenvector: Floats) -> float:
    """How far below zero rounding can have pushed this eigenvector's value, on the correlation scale."""
    scale = np.sqrt(covariance.diagonal())
    # A fixed number of decimals does most harm to the variables with the least variance.
    rows = np.argsort(scale, kind="stable")[:ROWS_READ]
    errors = _last_place(covariance[rows]) / 2 / np.outer(scale[rows], scale)
    errors = errors.clip(FINEST_ERROR, COARSEST_ERROR)
    if (scale == 1).all():
        errors[np.arange(len(rows)), rows] = 0
    # Independent errors reach about 1.2 row lengths. The worst case is less for a fault in few variables.
    likely = 2 * np.linalg.norm(errors, axis=1).max()
    worst = min(errors.sum(axis=1).max(), errors.max() * np.abs(eigenvector).sum() ** 2)
    return float(min(likely, worst))


def _last_place(entries: Floats) -> Floats:
    """The value of each entry's last printed place, whether decimals or significant digits were fixed."""
    magnitude = 10.0 ** np.floor(np.log10(np.maximum(np.abs(entries), 1e-300)))
    return np.maximum(_common_step(entries), magnitude * _common_step(entries / magnitude))


def _common_step(values: Floats) -> float:
    """The largest of 1, 0.1, 0.01, … that divides every value, or 0."""
    fractions = values - np.round(values)
    for digits in range(MOST_DIGITS):
        if (np.abs(fractions - fractions.round(digits)) <= 1e-14 * np.abs(values)).all():
            return 10.0**-digits
    return 0.0
