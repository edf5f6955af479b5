"""Signs that the input may not be what its sender meant."""

from collections.abc import Iterator

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import Notice
from dcggm.inputs.blocks import row_blocks
from dcggm.inputs.sample import Sample
from dcggm.inputs.wording import LONGEST_LIST, counted, listed

COLLINEAR = 0.9999
# With this many times more columns than rows, a transposed file is a likely cause.
WIDE = 2


def shape_notices(sample: Sample, effective_n: float | None) -> Iterator[Notice]:
    p = sample.n_variables
    if sample.kind == "data" and _is_symmetric(sample.matrix):
        yield Notice(
            "looks_like_covariance",
            "`data` is square and symmetric, and was read as one observation per row. "
            "Is it a covariance or correlation matrix? If so, give it as `covariance`.",
        )
    if sample.kind == "covariance" and sample.n_samples == p:
        yield Notice(
            "n_samples_equals_variables",
            f"`n_samples` is {p}, the same as the number of variables. Was that meant? "
            "It should count the observations behind the covariance, not the matrix's rows.",
        )
    if effective_n is not None and effective_n <= p:
        wide = sample.kind == "data" and p >= WIDE * len(sample.matrix)
        yield Notice(
            "few_samples",
            f"There are only n = {effective_n:.0f} samples for {counted(p, 'variable')}, so only the "
            "strongest edges can be trusted. Keep the graph sparse, or gather more rows."
            + (" Is the matrix transposed? Each row should be one observation." if wide else ""),
        )


def collinearity_notices(sample: Sample, correlation: Floats) -> Iterator[Notice]:
    pairs: list[str] = []
    total = 0
    for rows in row_blocks(*correlation.shape):
        close = np.abs(correlation[rows, rows.start :]) >= COLLINEAR
        np.fill_diagonal(close, False)
        if close.any():
            found = np.argwhere(np.triu(close)) + rows.start
            total += len(found)
            pairs += [f"{sample.label(i)} and {sample.label(j)}" for i, j in found[:LONGEST_LIST].tolist()]
    if pairs:
        yield Notice(
            "collinear",
            f"Some variables are duplicates or collinear (correlation beyond ±{COLLINEAR}): "
            f"{listed(pairs, total)}. Their other links cannot be told apart. Keep one of each pair.",
        )


def _is_symmetric(matrix: Floats) -> bool:
    n, p = matrix.shape
    return n == p and all(
        np.allclose(matrix[row], matrix[:, row], rtol=1e-6, atol=0, equal_nan=True) for row in range(n)
    )
