"""The dynamics of several subjects' series, each of which was centred on its own mean.

A subject's mean holds noise, with the covariance V. Centring takes that out of the covariances at every lag,
which is Nickell's (1981) bias, and it blurs the covariance of the means. So with C_k the covariance of the
centred rows at lag k, and m_k the number of a subject's T rows that follow another at that lag:

    Γ_k = C_k + V        A = Γ_0⁻¹·Γ_1        V = (T·Γ_0 + Σ_k m_k·(Γ_0·A^k + its transpose))/T²

These are solved by iteration.
"""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.preprocessing.rows import Rows

_ITERATIONS = 12
# V counts lags up to this.
_LONGEST_LAG = 30
# The most that a series may carry over from row to row, and that centring may have taken of its variance.
_MOST_PERSISTENT = 0.95
_MOST_LOST = 0.6
# Keeps a matrix of collinear variables invertible.
_RIDGE = 1e-6


class MeanNoise(NamedTuple):
    by_rows: Floats
    """V, averaged over the rows."""
    by_subjects: Floats


def mean_noise(rows: Rows, scores: Floats, *, in_time: bool) -> MeanNoise:
    """`scores` are the centred rows, with NaN in a gap."""
    owner = np.unique(np.asarray(rows.subject), return_inverse=True)[1]
    sizes, later = np.bincount(owner).astype(np.float64), rows.following(1)
    lags = range(1, 1 + _LONGEST_LAG * (in_time and len(later) > scores.shape[1]))
    followers = [sizes / 2, *(np.bincount(owner[rows.following(lag)], minlength=len(sizes)) for lag in lags)]
    # The weight of Γ_k + its transpose in V, for each kind of average.
    weights = (
        np.array(followers)
        / sizes**2
        @ np.array([sizes / sizes.sum(), np.full(len(sizes), 1 / len(sizes))]).T
    )
    still, carried = _products(scores, scores), _products(scores[later - 1], scores[later])
    noise, ridge = np.zeros((2, *still.shape)), _RIDGE * np.eye(len(still))
    for _ in range(_ITERATIONS):
        covariance = still + noise[0]
        effects = np.linalg.solve(covariance + ridge, carried + noise[0])
        effects /= max(np.abs(np.linalg.eigvals(effects)).max() / _MOST_PERSISTENT, 1)
        noise = np.zeros(noise.shape)
        for own in weights[weights.any(axis=1)]:
            noise += own[:, None, None] * (covariance + covariance.T)
            covariance = covariance @ effects
        noise /= max((noise[0].diagonal() / (still + noise[0] + ridge).diagonal()).max() / _MOST_LOST, 1)
    roots, axes = np.linalg.eigh(noise)
    noise = axes * roots.clip(0)[:, None] @ axes.swapaxes(1, 2)
    observed = (scores == scores).mean(axis=0)
    # A variable with gaps has its mean from fewer rows.
    return MeanNoise(noise[0], noise[1] * (1 + np.diag(1 / np.maximum(observed, 0.1) - 1)))


class AverageEffects(NamedTuple):
    """A row for each variable at each lag, and a column for each variable that they predict."""

    coefficients: Floats
    variances: Floats
    """Of the coefficients, allowing for how the subjects differ."""
    spreads: Floats


def average_effects(rows: Rows, scores: Floats, lags: int, noise: Floats) -> AverageEffects:
    """A vector autoregression on all the subjects, with variances that are clustered by subject."""
    later = rows.following(lags)
    now, past = scores[later], np.hstack([scores[later - lag] for lag in range(1, lags + 1)])
    gram = _products(past, past) + np.tile(noise, (lags, lags))
    inverse = np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))
    coefficients = inverse @ (_products(past, now) + np.tile(noise, (lags, 1)))
    usable, past = now == now, np.nan_to_num(past)
    # What is left of each predictor given the others, scaled so that its products with `now` are slopes.
    unique, residuals = past @ inverse, np.nan_to_num(now - past @ coefficients)
    starts: Ints = np.flatnonzero(np.diff(np.asarray(rows.subject)[later], prepend=-1))
    pulls, leverages = (
        np.array(
            [a.T @ b for a, b in zip(np.split(left, starts[1:]), np.split(right, starts[1:]), strict=True)]
        )
        for left, right in ((unique, residuals), (unique * past, usable.astype(np.float64)))
    )
    total = np.maximum(leverages.sum(axis=0), _RIDGE)
    pulls -= leverages * pulls.sum(axis=0) / total
    correction = len(starts) / (len(starts) - 1)
    clustered, by_chance = (pulls**2).sum(axis=0) * correction, (unique**2).T @ residuals**2
    # A subject's own slope on any one variable adds to its pull on every other.
    overlap = sum(
        (a.T @ b) ** 2 for a, b in zip(np.split(unique, starts[1:]), np.split(past, starts[1:]), strict=True)
    )
    spreads = np.sqrt(np.maximum(np.linalg.lstsq(overlap, clustered - by_chance)[0], 0))
    return AverageEffects(
        coefficients, np.maximum(np.maximum(clustered, by_chance) / total**2, _RIDGE**2), spreads
    )


def _products(left: Floats, right: Floats) -> Floats:
    """Each pair's mean over the rows that have both."""
    counts = (left == left).T.astype(np.float64) @ (right == right).astype(np.float64)
    return np.asarray(np.nan_to_num(left).T @ np.nan_to_num(right) / np.maximum(counts, 1))
