"""What rows are worth when they are weighted, are stacked imputations, or hold rare levels."""

from dataclasses import replace

import numpy as np

from dcggm.arrays import Bools, Floats, Ints, Singles
from dcggm.columns.standard import standardise
from dcggm.moments.gaps import MOST_VARIABLES_MODELLED, UsableRows
from dcggm.moments.pairwise import pairwise_correlation
from dcggm.moments.summary import Moments


def share_of_rows(rows: UsableRows) -> float:
    """Kish's (1965) (Σw)²/Σw² over the number of rows, and divided by the number of imputations."""
    return (1.0 if rows.weights is None else 1 / float(np.mean(rows.weights**2))) / rows.n_imputations


def pair_shares(rows: UsableRows, scores: Floats) -> tuple[float, Singles | None]:
    """A further share for the average pair, and each pair's own beside that. `scores` are standardised."""
    overlap, mean = rows.overlap(), 1.0
    if (rows.weights is None and rows.imputation is None) or scores.shape[1] > MOST_VARIABLES_MODELLED:
        return mean, overlap
    shares = np.ones((scores.shape[1],) * 2)
    if rows.imputation is not None:
        shares /= 1 + _added_by_imputing(rows, scores)
        shares /= (mean := float(shares[np.triu_indices_from(shares, 1)].mean()))
    if rows.weights is not None:
        # Kish's n supposes that heavy rows are ordinary ones. If they are extreme in two variables, that
        # pair's correlation varies more, by d_i·d_j with d = Σw²z²/Σw².
        squares = rows.weights**2
        observed = squares.sum() if rows.gaps is None else squares @ ~rows.gaps
        effects = np.maximum(squares @ scores**2 / np.maximum(observed, 1e-300), 1e-6)
        shares /= np.outer(effects, effects)
    return mean, np.minimum(shares * (1 if overlap is None else overlap), 1).astype(np.float32)


def _added_by_imputing(rows: UsableRows, scores: Floats) -> Floats:
    """Rubin's (1987) (1 + 1/m)·B/U for each pair's Fisher z, whose U is 1/n.

    A few imputations tell one pair's B poorly, so B_ij is taken as b_i + b_j, fitted by least squares.
    """
    m, p = rows.n_imputations, scores.shape[1]
    values = scores if rows.gaps is None else np.where(rows.gaps, np.nan, scores)
    sums, squares = np.zeros((2, p, p))
    for own in (rows.imputation == number for number in range(m)):
        weights = None if rows.weights is None else rows.weights[own] / rows.weights[own].mean()
        z = np.arctanh(pairwise_correlation(values[own], lambda: None, weights).clip(-0.999, 0.999))
        sums, squares = sums + z, squares + z**2
    totals = (squares - sums**2 / m).sum(axis=1) / max(m - 1, 1)
    own = (totals - totals.sum() / (2 * p - 2)) / (p - 2) if p > 2 else totals / 2
    between = np.maximum(np.add.outer(own, own), 0)
    return np.asarray((1 + 1 / m) * between * len(values) * share_of_rows(rows))


def with_rare_levels_discounted(moments: Moments, values: Floats, nodes: Ints, nominal: Bools) -> Moments:
    """Two rare levels that meet by chance weigh heavily, so such a block counts fewer rows.

    Between unrelated nodes of k and l columns, the variance of χ² is 2kl + κ_i·κ_j/n, where κ is Mardia's
    (1970) excess kurtosis. The pair's n is divided by the ratio of that to 2kl.
    """
    gaps, sizes = np.isnan(values), np.bincount(nodes)
    first = sizes.cumsum() - sizes
    lengths = np.add.reduceat(standardise(values, gaps).scores ** 2, first, axis=1)
    kurtosis = (lengths**2).sum(axis=0) / np.maximum((~gaps[:, first]).sum(axis=0), 1)
    excess = np.maximum(kurtosis / sizes - sizes - 2, 0)
    ratios = 1 + np.outer(excess, excess) * (nominal | nominal[:, None]) / (2 * moments.n_rows)
    overlap = (1 if moments.overlap is None else moments.overlap) / ratios[np.ix_(nodes, nodes)]
    return replace(moments, overlap=overlap.astype(np.float32))
