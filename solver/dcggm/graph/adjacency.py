"""A precision matrix as a graph weighted by its partial correlations."""

import numpy as np
from scipy import sparse

from dcggm.arrays import Bools, Floats
from dcggm.precision import Precision


def adjacency(precision: Precision, weights: Floats) -> sparse.csr_array:
    """The symmetric matrix with one of `weights` at each edge."""
    ends = np.concatenate((precision.i, precision.j)), np.concatenate((precision.j, precision.i))
    return sparse.csr_array((np.tile(weights, 2), ends), shape=(len(precision.diagonal),) * 2)


def node_sums(precision: Precision, weights: Floats) -> Floats:
    """For each node, the sum of `weights` over its edges."""
    ends = np.concatenate((precision.i, precision.j))
    return np.bincount(ends, np.tile(weights, 2), len(precision.diagonal)).astype(np.float64)


def strengths(precision: Precision) -> Floats:
    return node_sums(precision, np.abs(precision.partial_correlations()))


def is_signed(precision: Precision, nominal: Bools | None) -> Bools:
    """Of each edge. `nominal` is of each node, if any is."""
    if nominal is None:
        return np.ones(precision.n_edges, np.bool_)
    return np.asarray(~(nominal[precision.i] | nominal[precision.j]))


def expected_influences(precision: Precision, nominal: Bools | None) -> Floats:
    return node_sums(precision, precision.partial_correlations() * is_signed(precision, nominal))
