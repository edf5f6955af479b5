"""Least squares with a mean for each group, on values that may have gaps."""

import numpy as np
from scipy import sparse

from dcggm.arrays import Floats, Ints
from dcggm.columns.blocks import per_column
from dcggm.columns.standard import root_weighted

# With gaps each pass closes the share that is observed of the remaining error.
_MOST_PASSES = 60
_SETTLED = 1e-12


def group_means(values: Floats, codes: Ints, n_groups: int, weights: Floats | None = None) -> Floats:
    """Over the observed values. A group that has none of a variable gets that variable's mean."""
    n, observed = len(codes), ~np.isnan(values)
    weights = np.ones(n) if weights is None else weights
    members = sparse.csc_array((weights, codes, np.arange(n + 1)), shape=(n_groups, n))
    if observed.all():
        sums, counts = members @ values, np.bincount(codes, weights, n_groups)[:, None]
    else:
        sums, counts = members @ np.where(observed, values, 0.0), members @ observed.astype(np.float64)
    overall = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1e-300)
    return np.asarray(np.where(counts > 0, sums / np.maximum(counts, 1e-300), overall))


def regress(
    values: Floats, design: Floats, codes: Ints, n_groups: int, weights: Floats | None
) -> tuple[Floats, Floats]:
    """The slopes on the columns of `design`, and each group's intercepts."""
    within = design - group_means(design, codes, n_groups, weights)[codes]
    within[:, np.abs(within).max(axis=0) < 1e-9] = 0  # the groups already account for such a column
    solver = root_weighted(
        np.asarray(np.linalg.pinv(root_weighted(within, weights), rcond=1e-9), np.float64).T, weights
    ).T
    both = per_column(
        values, lambda block: np.vstack(_fitted(block, design, solver, codes, n_groups, weights))
    )
    return both[: len(solver)], both[len(solver) :]


def _fitted(
    values: Floats, design: Floats, solver: Floats, codes: Ints, n_groups: int, weights: Floats | None
) -> tuple[Floats, Floats]:
    slopes, means = (
        np.zeros((design.shape[1], values.shape[1])),
        group_means(values, codes, n_groups, weights),
    )
    if not design.size:
        return slopes, means
    gappy = bool(np.isnan(values).any())
    rest = values
    for _ in range(_MOST_PASSES if gappy else 1):
        change = solver @ (np.nan_to_num(rest - means[codes]) if gappy else rest - means[codes])
        slopes += change
        rest = values - design @ slopes
        means = group_means(rest, codes, n_groups, weights)
        if (np.abs(change).max(axis=0) <= np.sqrt(_SETTLED) * np.abs(slopes).max(axis=0)).all():
            break
    return slopes, means
