"""Estimates of how far to shrink a covariance toward its diagonal."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.checks.rows import FEWEST_TOULOUMIS_ROWS
from dcggm.columns.standard import mean_products
from dcggm.options import Options

# An intensity of 1 would erase every edge, so the DC algorithm's authors use this in its place.
TOULOUMIS_IN_PLACE_OF_ONE = 0.9


def given_shrinkage(options: Options) -> float:
    return 0.0 if isinstance(options.shrinkage, str) else float(options.shrinkage)


def asked_shrinkage(scores: Floats, scale: Floats, options: Options) -> float:
    if options.shrinkage == "ledoit_wolf":
        return ledoit_wolf(scores)
    if options.shrinkage == "touloumis":
        # Only the ratios of the scales matter, and their fourth powers must not overflow.
        return touloumis(scores if options.standardize else scores * (scale / scale.max()))
    return given_shrinkage(options)


def touloumis(centred: Floats) -> float:
    """Touloumis's (2015) intensity for the diagonal target."""
    n = len(centred)
    if n < FEWEST_TOULOUMIS_ROWS:
        return TOULOUMIS_IN_PLACE_OF_ONE
    squares = centred**2
    variances = squares.sum(axis=0) / (n - 1)
    factor = (n - 1) / (n * (n - 2) * (n - 3))
    trace = variances.sum()
    trace_of_square = factor * (
        (n - 2) * n**2 / (n - 1) * _squared_norm_of_covariance(centred)
        + trace**2
        - n / (n - 1) * (squares.sum(axis=1) ** 2).sum()
    )
    squared_diagonal = factor * (
        (n**2 - 3 * n + 3) * (variances @ variances) - n / (n - 1) * np.vdot(squares, squares)
    )
    excess = trace**2 + trace_of_square - (2 - 2 / n) * squared_diagonal
    total = n * trace_of_square + trace**2 - (n + 1 - 2 / n) * squared_diagonal
    intensity = float(excess / total) if total else 1.0
    return TOULOUMIS_IN_PLACE_OF_ONE if intensity >= 1 else max(intensity, 0.0)


def ledoit_wolf(scores: Floats) -> float:
    """Ledoit and Wolf's (2004) intensity. For standardised columns their target is the diagonal."""
    n, p = scores.shape
    lengths = np.einsum("ij,ij->i", scores, scores)
    if not lengths.any():
        return 0.0
    squared_norm = _squared_norm_of_covariance(scores)
    distance = squared_norm - lengths.mean() ** 2 / p
    noise = (lengths @ lengths / n - squared_norm) / n
    return float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0


def _squared_norm_of_covariance(centred: Floats) -> float:
    """tr S² for S on n, from whichever of the two Gram matrices is smaller."""
    n, p = centred.shape
    gram = mean_products(centred) if p <= n else centred @ centred.T / n
    return float(np.vdot(gram, gram))
