"""The moments of a table too wide for its correlation matrix: each variable as a vector of length 1."""

import numpy as np

from dcggm.arrays import Singles
from dcggm.columns.blocks import column_blocks
from dcggm.columns.standard import root_weighted, standardise
from dcggm.moments import Moments
from dcggm.moments.from_data import effective_rows
from dcggm.moments.gaps import gap_notices, usable_rows
from dcggm.moments.notices import shape_notices
from dcggm.moments.shrinkage import given_shrinkage
from dcggm.options import Options
from dcggm.table.sample import Sample


def unit_vectors(sample: Sample, options: Options, resampled: bool) -> tuple[Singles, Moments]:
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
