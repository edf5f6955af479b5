"""An order of the rows that their values dictate, so that a part of them is the same in any file order."""

import numpy as np

from dcggm.arrays import Floats, Ints

# This many columns tell the rows apart.
_MOST_COLUMNS = 64


def row_keys(matrix: Floats) -> Floats:
    """A random projection of each row."""
    some = matrix[:, :: max(-(-matrix.shape[1] // _MOST_COLUMNS), 1)]
    weights = np.random.default_rng(0).uniform(1, 2, some.shape[1])
    with np.errstate(all="ignore"):
        keys: Floats = np.einsum("ij,j->i", some, weights)
        gappy = np.flatnonzero(np.isnan(keys))
        keys[gappy] = np.einsum("ij,j->i", np.nan_to_num(some[gappy]), weights)
    return keys


def evenly(order: Ints, count: int) -> Ints:
    """At most `count` of the positions, evenly spaced in this order, and then sorted."""
    count = min(count, len(order))
    return np.sort(order[((np.arange(count) + 0.5) * len(order) / max(count, 1)).astype(np.int64)])
