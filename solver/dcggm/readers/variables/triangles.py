"""Complete a symmetric matrix of which a file gives one triangle."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.readers.source import Source


def completed(matrix: Floats, source: Source) -> Floats:
    """The whole matrix. Gaps that fit no triangle are left for the caller to refuse."""
    if _is_upper_pushed_left(matrix):
        matrix = np.array([np.roll(row, shift) for shift, row in enumerate(matrix)])
    lower, upper = _holds_values(matrix), _holds_values(matrix.T)
    if lower != upper or (not lower and np.isnan(matrix).any()):
        lower = lower or (not upper and not np.isnan(matrix[-1, 0]))
        matrix = _mirrored(matrix if lower else matrix.T)
        source.warn(
            "triangle_mirrored",
            f"Only the {'lower' if lower else 'upper'} triangle holds values, so it was mirrored.",
        )
    if np.isnan(matrix.diagonal()).all() and not (np.abs(matrix) > 1).any():
        matrix = np.array(matrix)
        np.fill_diagonal(matrix, 1)
        source.warn(
            "diagonal_filled",
            "The diagonal is empty, so the values were taken as correlations and it was set to 1. "
            "If they are covariances, fill in the variances.",
        )
    return matrix


def _is_upper_pushed_left(matrix: Floats) -> bool:
    """Whether each row is one value shorter than the last, as when spaces stood for the lower triangle."""
    size = len(matrix)
    return size > 1 and all(
        np.isnan(row[size - index :]).all() and not np.isnan(row[: size - index]).any()
        for index, row in enumerate(matrix)
    )


def _holds_values(matrix: Floats) -> bool:
    """Whether anything but gaps and zeros lies below the diagonal."""
    return any((np.abs(row[:index]) > 0).any() for index, row in enumerate(matrix))


def _mirrored(lower: Floats) -> Floats:
    matrix = np.array(lower, order="C")
    for index in range(len(matrix)):
        matrix[:index, index] = matrix[index, :index]
    return matrix
