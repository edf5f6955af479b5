"""Correlations from the rows that each pair of variables shares."""

from collections.abc import Callable

import numpy as np

from dcggm.arrays import Floats
from dcggm.columns.standard import find_gaps, mean_products, root_weighted, standardise, tidy
from dcggm.support.blocks import row_blocks

# Two points always lie on a line.
FEWEST_SHARED_ROWS = 3


def pairwise_correlation(
    values: Floats, check: Callable[[], None], weights: Floats | None = None, fewest: int = FEWEST_SHARED_ROWS
) -> Floats:
    """Pearson's r, or 0 for a pair that shares too few rows or has a constant in them."""
    gaps = find_gaps(values)
    scores = standardise(values, gaps, weights).scores
    if gaps is None:
        return tidy(mean_products(scores, weights))
    scores, present, squares = (
        root_weighted(own, weights) for own in (scores, np.where(gaps, 0.0, 1.0), scores * scores)
    )
    correlation = np.empty((values.shape[1],) * 2)
    for rows in row_blocks(*correlation.shape):
        check()
        onward = slice(rows.start, None)
        x, y = scores[:, rows].T, scores[:, onward]
        has_x, has_y = present[:, rows].T, present[:, onward]
        shared = np.maximum(has_x @ has_y, 1e-300)
        count = shared if weights is None else np.sign(has_x) @ np.sign(has_y)
        sum_x, sum_y = x @ has_y, has_x @ y
        raw_x, raw_y = squares[:, rows].T @ has_y, has_x @ squares[:, onward]
        spread_x, spread_y = raw_x - sum_x**2 / shared, raw_y - sum_y**2 / shared
        usable = (count >= fewest) & (spread_x > 1e-12 * raw_x) & (spread_y > 1e-12 * raw_y)
        block = (x @ y - sum_x * sum_y / shared) / np.sqrt(np.where(usable, spread_x * spread_y, np.inf))
        corner = np.triu(block[:, : len(block)])
        block[:, : len(block)] = corner + corner.T
        correlation[rows, onward], correlation[onward, rows] = block, block.T
    return tidy(correlation)
