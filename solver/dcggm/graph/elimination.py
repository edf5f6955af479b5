"""The determinant and the inverse's diagonal of a sparse matrix, without a dense p × p factorisation.

Unlinked nodes with few neighbours are eliminated together, round after round, until a dense core is left.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from dcggm.arrays import Bools, Floats
from dcggm.graph.adjacency import balanced
from dcggm.precision import Precision

# A bad value here shows in `benchmarks.speed --parts large_jobs`.

# A dense factorisation is quicker than sparse rounds at this size, at this density, or once a round removes
# less than this share of the nodes.
_SMALL = 300
_DENSE_SHARE = 0.02
_LEAST_PROGRESS = 0.02
# Added to the unit diagonal, so that rounding cannot make a barely definite matrix fail.
_SLACK = 1e-13


class Round(NamedTuple):
    eliminated: Bools
    pivots: Floats
    multipliers: sparse.csr_array
    pattern: sparse.csr_array
    """Ones wherever the matrix could be non-zero before this round, even if an entry has cancelled."""


def log_determinant(precision: Precision) -> float:
    rounds, factor, _ = _factorise(precision)
    pivots = np.concatenate([precision.diagonal, factor.diagonal() ** 2, *(step.pivots for step in rounds)])
    return float(np.log(pivots).sum())


def variance_inflation(precision: Precision) -> Floats:
    """Each variable's variance under the model, over its variance given all the others."""
    rounds, factor, pattern = _factorise(precision)
    upper = linalg.lapack.dpotri(factor, overwrite_c=True)[0] if factor.size else factor
    if not rounds:
        return np.array(upper.diagonal())
    i, j = pattern.nonzero()
    inverse = sparse.csr_array((upper[np.minimum(i, j), np.maximum(i, j)], (i, j)), shape=upper.shape)
    for step in reversed(rounds):
        inverse = _widen(inverse, step)
    return np.array(inverse.diagonal())


def _factorise(precision: Precision) -> tuple[list[Round], Floats, Any]:
    """The rounds, the upper Cholesky factor of the core, and the core's pattern if there were rounds."""
    if len(precision.diagonal) <= _SMALL:
        upper = precision.rescaled(np.sqrt(precision.diagonal)).upper()
        return [], linalg.cholesky(upper + _SLACK * np.eye(len(upper))), None
    matrix, rounds = balanced(precision), []
    matrix.setdiag(1 + _SLACK)
    pattern = matrix.astype(bool).astype(float)
    while (size := matrix.shape[0]) > _SMALL and pattern.nnz < _DENSE_SHARE * size**2:
        gone = _unlinked_nodes(pattern)
        if gone.mean() < _LEAST_PROGRESS:
            break
        pivots, links, reach = matrix.diagonal()[gone], matrix[gone][:, ~gone], pattern[gone][:, ~gone]
        multipliers = sparse.diags_array(1 / pivots) @ links
        rounds.append(Round(gone, pivots, multipliers, pattern))
        matrix = matrix[~gone][:, ~gone] - links.T @ multipliers
        pattern = (pattern[~gone][:, ~gone] + reach.T @ reach).astype(bool).astype(float)
    return rounds, linalg.cholesky(matrix.toarray().T, overwrite_a=True), pattern


def _unlinked_nodes(pattern: sparse.csr_array) -> Bools:
    """The nodes that come before all their neighbours by degree. Ties are shuffled, or a chain has one."""
    degree = np.diff(pattern.indptr)
    priority = degree + np.random.default_rng(0).permutation(len(degree)) / len(degree)
    first: Bools = np.minimum.reduceat(priority[pattern.indices], pattern.indptr[:-1]) == priority
    return first


def _widen(inverse: sparse.csr_array, step: Round) -> sparse.csr_array:
    """From the inverse on the pattern after a round to that on the pattern before it (Takahashi)."""
    gone = step.eliminated
    cross = -(step.multipliers @ inverse) * step.pattern[gone][:, ~gone]
    own = sparse.diags_array(1 / step.pivots - (step.multipliers * cross).sum(axis=1))
    place = np.argsort(np.argsort(~gone, kind="stable"))
    return (
        sparse.block_array([[own, cross], [cross.T, inverse]], format="csr")[place][:, place] * step.pattern
    )
