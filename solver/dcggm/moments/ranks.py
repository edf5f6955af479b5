"""Estimates that see only the order of each column's values."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from dcggm.arrays import Floats, Ints
from dcggm.columns.standard import tidy
from dcggm.moments.concordance import tau_b
from dcggm.moments.pairwise import pairwise_correlation


def quantiles(
    training: Floats,
    values: Floats,
    weights: Floats | None = None,
    transform: Callable[[Floats], Floats] = np.asarray,
) -> Floats:
    """Mid-rank over n + 1 of each value among the n observed training values of its column, transformed.

    `weights` are those of the training rows.
    """
    result = np.empty(values.shape)
    for column, ordered in enumerate(np.sort(training.T)):
        known, distinct = ordered[~np.isnan(ordered)], np.unique(values[:, column])
        below, through = (np.searchsorted(known, distinct, side) for side in ("left", "right"))
        ranks = np.arange(len(known) + 1.0)
        if weights is not None:
            ranks[1:] = weights[np.argsort(training[:, column])[: len(known)]].cumsum()
        own = transform((ranks[below] + ranks[through] + 1) / (2 * ranks[-1] + 2))
        result[:, column] = own[np.searchsorted(distinct, values[:, column])]
    result[np.isnan(values)] = np.nan
    return result


def normal_scores(training: Floats, values: Floats, weights: Floats | None = None) -> Floats:
    return quantiles(training, values, weights, ndtri)


def level_codes(column: Floats) -> tuple[Ints, Ints]:
    """Each value's place among the distinct values, or -1 in a gap, and how often each occurs."""
    present = ~np.isnan(column)
    codes = np.full(len(column), -1, dtype=np.int64)
    _, codes[present], counts = np.unique(column[present], return_inverse=True, return_counts=True)
    return codes, counts


def spearman(values: Floats, check: Callable[[], None], weights: Floats | None = None) -> Floats:
    """2 sin(πρ/6): the correlation of normal variables whose Spearman coefficient is ρ."""
    rho = pairwise_correlation(quantiles(values, values, weights), check, weights)
    rho *= np.pi / 6
    np.sin(rho, out=rho)
    rho *= 2
    return tidy(rho)


def kendall(values: Floats, check: Callable[[], None], weights: Floats | None = None) -> Floats:
    """sin(πτ/2): the correlation of normal variables whose Kendall coefficient is τ."""
    codes = np.array([level_codes(column)[0] for column in values.T])
    correlation, weights = np.eye(len(codes)), np.ones(len(values)) if weights is None else weights
    for i, first in enumerate(codes[:-1]):
        check()
        order = np.argsort(first)[np.count_nonzero(first < 0) :]
        tau = tau_b(first, order, codes[i + 1 :], weights)
        correlation[i, i + 1 :] = correlation[i + 1 :, i] = np.sin(np.pi / 2 * tau)
    return correlation


def kendall_information(values: Floats) -> Floats:
    """Per column, the factor by which ties lower the precision of τ-b between unrelated variables."""
    information = np.ones(values.shape[1])
    for column in range(len(information)):
        ties = level_codes(values[:, column])[1].astype(np.float64)
        n = ties.sum()
        if 1 < len(ties) < n:
            tied_pairs = ties @ (ties - 1) / (n * (n - 1))
            tied_triples = (ties * (ties - 1)) @ (ties - 2) / (n * (n - 1) * (n - 2))
            information[column] = (1 - tied_pairs) / (1 - tied_triples)
    return information
