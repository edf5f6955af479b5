"""Taking each variable's persistence out of a series, and putting it back once the blocks have been dealt.

Blocks cut the dependence between them, so dealt as they are, they differ less by chance than whole series do.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from dcggm.arrays import Floats

_MOST_PERSISTENT = 0.99


@dataclass(frozen=True)
class Persistence:
    coefficients: Floats
    """Of each variable on its previous value."""

    @staticmethod
    def of(series: list[Floats]) -> "Persistence":
        """Common to several series, each with mean zero."""
        scale = np.fmax(np.fmax.reduce(np.abs(np.concatenate(series))), 1e-300)
        filled = [np.nan_to_num(values / scale) for values in series]
        products = sum(np.einsum("ij,ij->j", values[1:], values[:-1]) for values in filled)
        squares = sum(np.einsum("ij,ij->j", values, values) for values in filled)
        first = products / np.maximum(squares, 1e-300)
        # The estimate falls short by about this much in a series that was centred on its own mean.
        first = first + (1 + 4 * first) * len(series) / sum(map(len, series))
        return Persistence(first.clip(-_MOST_PERSISTENT, _MOST_PERSISTENT))

    def removed(self, values: Floats) -> Floats:
        """The surprises, scaled to the spread of the values. A gap stays one."""
        known, shares = self._chained(values)
        return _laid_like(values, (known - shares * np.roll(known, 1)) / np.sqrt(1 - shares**2))

    def restored(self, surprises: Floats) -> Floats:
        known, shares = self._chained(surprises)
        bands = np.array([np.ones(len(shares)), -np.roll(shares, -1)])
        return _laid_like(surprises, solve_banded((1, 0), bands, known * np.sqrt(1 - shares**2)))

    def _chained(self, matrix: Floats) -> tuple[Floats, Floats]:
        """The observed values, column after column, and the share of the one before that each carries on."""
        columns, rows = np.nonzero(~np.isnan(matrix.T))
        shares = self.coefficients[columns] ** np.maximum(np.diff(rows, prepend=0), 1)
        return matrix[rows, columns], np.where(np.diff(columns, prepend=-1) > 0, 0, shares)


def _laid_like(matrix: Floats, known: Floats) -> Floats:
    result = np.full(matrix.shape, np.nan)
    result.T[~np.isnan(matrix.T)] = known
    return result
