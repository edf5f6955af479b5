"""Working through a wide table a few columns at a time, or on a sample of them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats, Ints
from dcggm.support.blocks import BLOCK_CELLS

# What concerns most variables shows in this many of them.
_MOST_COLUMNS = 256
# A narrower block would use only a part of each cache line that it reads.
_NARROWEST = 32


def some_of(n_variables: int, most: int = _MOST_COLUMNS) -> Ints:
    if n_variables <= most:
        return np.arange(n_variables)
    return np.sort(np.random.default_rng(0).permutation(n_variables)[:most])


def column_blocks(matrix: Floats) -> Iterator[tuple[slice, Floats]]:
    """In double precision, whatever the matrix is in. A block may be a view, so it is not written to."""
    n, p = matrix.shape
    width = max(BLOCK_CELLS // max(n, 1), _NARROWEST)
    for start in range(0, p, width):
        yield (columns := slice(start, start + width)), np.asarray(matrix[:, columns], np.float64)


def per_column(matrix: Floats, measure: Callable[[Floats], Any]) -> NDArray[Any]:
    """`measure` gives an array, or several of one shape, whose last axis is that of the columns."""
    return np.concatenate([np.asarray(measure(block)) for _, block in column_blocks(matrix)], axis=-1)


def fractional(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values - np.rint(values)) > 0)
