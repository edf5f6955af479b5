"""Each value of a normal row, given the rest of that row. The precision matrix stays sparse.

With G a row's gaps and O the rest, the gaps have the mean −Ω_GG⁻¹·Ω_GO·x_O and the covariance Ω_GG⁻¹. The
precision matrix of the observed values is the Schur complement of Ω_GG.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from dcggm.arrays import Bools, Floats
from dcggm.support.blocks import row_blocks

# A dense copy makes rows with gaps quicker, and up to here takes at most 8 MB.
_MOST_VARIABLES_DENSE = 1000


class Conditioned(NamedTuple):
    means: Floats
    variances: Floats
    z_scores: Floats
    """NaN in a gap."""
    squares: Floats
    """Each row's squared Mahalanobis distance."""
    log_dets: Floats


def condition(matrix: sparse.csr_array, deviations: Floats, gaps: Bools) -> Conditioned:
    """`matrix` has a unit diagonal at the observed values, and `deviations` are 0 in the gaps.

    `log_dets` are those of Ω_GG.
    """
    scores = deviations @ matrix
    precisions, log_dets = np.ones(scores.shape), np.zeros(len(scores))
    means, variances = np.zeros((2, *scores.shape))
    whole = matrix.toarray() if matrix.shape[0] <= _MOST_VARIABLES_DENSE else matrix
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(gaps.any(axis=1)).tolist():
        alike.setdefault(gaps[row].tobytes(), []).append(row)
    for rows in alike.values():
        absent = np.flatnonzero(gaps[rows[0]])
        links, cells = whole[absent], np.ix_(np.array(rows), absent)
        inverse, log_dets[rows] = _inverted(links[:, absent])
        means[cells], variances[cells] = -scores[cells] @ inverse, inverse.diagonal()
        scores[rows] += means[cells] @ links
        # A hidden factor links to every variable, so this product may be dense.
        for block in row_blocks(links.shape[1], len(absent)):
            part = links[:, block]
            precisions[rows, block] -= (part * (inverse @ part)).sum(axis=0)
    own = 1 / np.maximum(precisions, np.finfo(float).eps)
    return Conditioned(
        np.where(gaps, means, deviations - scores * own),
        np.where(gaps, variances, own),
        np.where(gaps, np.nan, scores * np.sqrt(own)),
        np.einsum("ij,ij->i", deviations, scores),
        log_dets,
    )


def _inverted(block: Any) -> tuple[Any, float]:
    """With its log determinant. Scattered gaps fall into many small components, which are inverted apart."""
    if not sparse.issparse(block):
        factor = np.linalg.cholesky(block)
        inverse = linalg.cho_solve((factor, True), np.eye(len(block)), check_finite=False)
        return inverse, 2 * float(np.log(factor.diagonal()).sum())
    component = connected_components(block, directed=False)[1]
    sizes, order = np.bincount(component)[component], np.argsort(component, kind="stable")
    parts, log_det = [], 0.0
    for size in np.unique(sizes).tolist():
        members = order[sizes[order] == size]
        own, stacked = block[members][:, members].tocoo(), np.zeros((len(members) // size, size, size))
        stacked[own.row // size, own.row % size, own.col % size] = own.data
        log_det += float(np.linalg.slogdet(stacked)[1].sum())
        i, j = np.broadcast_arrays(members.reshape(-1, size, 1), members.reshape(-1, 1, size))
        parts.append((np.linalg.inv(stacked).ravel(), i.ravel(), j.ravel()))
    values, i, j = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (i, j)), shape=block.shape), log_det
