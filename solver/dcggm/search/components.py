"""The leading principal components of many variables, each of which is a vector of length 1."""

import numpy as np

from dcggm.arrays import Floats, Singles
from dcggm.support.blocks import row_blocks

# More of either would tell faint components from noise, at a pass over the rows for each step.
_SPARE_VECTORS = 10
_STEPS = 6


def leading_components(vectors: Singles, count: int, steps: int = _STEPS) -> tuple[Floats, Singles]:
    """The largest eigenvalues of the correlations, and the rows' scores on each, as columns of length 1."""
    n = vectors.shape[1]
    image = np.random.default_rng(0).standard_normal((n, min(count + _SPARE_VECTORS, n)), np.float32)
    for _ in range(steps):
        basis = np.linalg.qr(image)[0]
        image = vectors.T @ (vectors @ basis)
    values, turn = np.linalg.eigh((basis.T @ image).astype(np.float64))
    return values[::-1][:count], np.linalg.qr(image @ turn[:, ::-1][:, :count])[0].astype(np.float32)


def project_out(vectors: Singles, components: Singles) -> tuple[Floats, Floats]:
    """In place, and back to length 1. Returns the loadings, and the length that was left of each variable."""
    loadings, left = vectors @ components, np.empty(len(vectors))
    for rows in row_blocks(*vectors.shape):
        block = vectors[rows]
        block -= loadings[rows] @ components.T
        left[rows] = np.maximum(np.sqrt(np.einsum("ij,ij->i", block, block, dtype=np.float64)), 1e-4)
        block /= left[rows, None]
    return (loadings * np.where(loadings.sum(axis=0) < 0, -1, 1)).astype(np.float64), left
