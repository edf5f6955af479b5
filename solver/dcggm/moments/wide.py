"""The moments of a table too wide for its correlation matrix: each variable as a vector of length 1."""

import numpy as np
from scipy.linalg import lapack

from dcggm.arrays import Singles
from dcggm.checks.definiteness import to_correlation
from dcggm.columns.blocks import column_blocks
from dcggm.columns.standard import root_weighted, standardise
from dcggm.moments import Moments
from dcggm.moments.estimate import covariance_moments
from dcggm.moments.from_data import effective_rows
from dcggm.moments.gaps import gap_notices, usable_rows
from dcggm.moments.notices import shape_notices
from dcggm.moments.shrinkage import given_shrinkage
from dcggm.options import Options
from dcggm.support.blocks import row_blocks
from dcggm.table.sample import Sample

# A covariance's factor reproduces each correlation to within this, as single precision allows.
_ERROR = 1e-5


class NotFactorable(Exception):
    """The covariance is indefinite, and must be repaired or refused as a whole matrix."""


def unit_vectors(sample: Sample, options: Options, resampled: bool) -> tuple[Singles, Moments]:
    if sample.kind != "data":
        return _of_covariance(sample, options)
    rows = usable_rows(sample, options)
    (n, p), effective_n = rows.values.shape, effective_rows(rows, None)
    vectors, (mean, scale) = np.empty((p, n), np.float32), np.empty((2, p))
    for columns, block in column_blocks(rows.values):
        gaps = None if rows.gaps is None else rows.gaps[:, columns]
        scores, mean[columns], scale[columns], _ = standardise(block, gaps, rows.weights)
        scores = root_weighted(scores, rows.weights)
        scores /= np.sqrt(np.maximum(np.einsum("ij,ij->j", scores, scores), 1))
        vectors[columns] = scores.T
    notices = (
        () if resampled else (*gap_notices(sample, rows, effective_n), *shape_notices(sample, effective_n))
    )
    return vectors, Moments(
        correlation=np.empty((0, 0)),
        scale=scale,
        mean=mean,
        effective_n=effective_n,
        rows_used=n,
        missing=rows.policy,
        shrinkage=given_shrinkage(options),
        notices=notices,
    )


def _of_covariance(sample: Sample, options: Options) -> tuple[Singles, Moments]:
    """The vectors are the rows of a pivoted Cholesky factor V, with VVᵀ = the correlation matrix."""
    correlation, scale = to_correlation(sample.matrix)
    probe = np.random.default_rng(0).standard_normal(len(scale))
    image = correlation @ probe
    factor, order, rank, _ = lapack.dpstrf(correlation.T, tol=_ERROR, lower=True, overwrite_a=True)
    vectors = np.empty((len(scale), rank), np.float32)
    for rows in row_blocks(len(scale), rank):
        vectors[order[rows] - 1] = np.tril(factor[rows, :rank], rows.start)
    # The factorisation stops at a negative pivot as it does at a zero one.
    if not np.abs(vectors @ (probe.astype(np.float32) @ vectors) - image).max() < _ERROR * len(scale) ** 0.5:
        raise NotFactorable
    return vectors, covariance_moments(
        sample, options, np.empty((0, 0)), scale, shape_notices(sample, sample.n_samples)
    )
