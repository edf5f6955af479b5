"""What regressions on ordinal scores would have left of the normal variables behind them.

If those correlate by r, the scores' covariance is h(r) = Σ_k a_k·b_k·r^k, where a and b are the Hermite
coefficients of the two items (Mehler's formula). That holds for the whole, and for a normal part of it such
as the subjects' means. So the latent residuals have the covariance h⁻¹(whole) − h⁻¹(whole − residuals).
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import factorial, ndtri

from dcggm.arrays import Floats
from dcggm.preprocessing.steps.ranks import Ranks

# Enough for correlations up to 0.9.
_TERMS = 30
_BISECTIONS = 16
# A coarser variable is corrected only this far, since the correction magnifies its errors too.
LEAST_RELIABILITY = 0.2


class OrdinalScores(NamedTuple):
    """Of the scores before any regression, in units of the normal variables."""

    units: Floats
    hermite: Floats
    """A row for each term, and a column for each variable."""
    covariance: Floats

    @staticmethod
    def of(scores: Floats, ranks: Ranks) -> "OrdinalScores":
        hermite = np.zeros((_TERMS, scores.shape[1]))
        hermite[0] = 1  # a continuous variable is its own score
        for place in np.flatnonzero(ranks.noise).tolist():
            hermite[:, place] = _coefficients(scores[:, place] / ranks.deviation[place])
        return OrdinalScores(ranks.deviation, hermite, _covariance(scores / ranks.deviation))

    def noise_in(self, residuals: Floats) -> Floats:
        """The residuals' covariance less that of the latent residuals."""
        left = _covariance(residuals / self.units)
        whole, explained = self._latent(self.covariance), self._latent(self.covariance - left)
        np.fill_diagonal(whole, 1)
        noise = left - (whole - explained)
        ordinal = np.asarray(self.hermite[1:].any(axis=0))
        noise *= ordinal[:, None] | ordinal
        np.fill_diagonal(noise, noise.diagonal().clip(0, (1 - LEAST_RELIABILITY) * left.diagonal()))
        return np.asarray(noise * np.outer(self.units, self.units))

    def _latent(self, covariance: Floats) -> Floats:
        """h⁻¹, by bisection."""
        r = np.zeros(covariance.shape)
        for halving in range(1, _BISECTIONS + 1):
            h = np.zeros(covariance.shape)
            for term in self.hermite[::-1]:
                h = (h + np.outer(term, term)) * r
            r += np.sign(covariance - h) / 2**halving
        return r


def _coefficients(scores: Floats) -> Floats:
    """a_k = Σ over the thresholds τ of the score's jump·φ(τ)·He_(k−1)(τ)/√k!"""
    levels, counts = np.unique(scores[scores == scores], return_counts=True)
    thresholds = ndtri(counts.cumsum()[:-1] / counts.sum())
    weights = np.diff(levels) * np.exp(-(thresholds**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(
        weights @ hermevander(thresholds, _TERMS - 1) / np.sqrt(factorial(np.arange(_TERMS) + 1))
    )


def _covariance(values: Floats) -> Floats:
    """Each pair's over the rows that have both."""
    observed = (values == values).astype(np.float64)
    centred = np.nan_to_num(values - np.nansum(values, axis=0) / np.maximum(observed.sum(axis=0), 1))
    return np.asarray(centred.T @ centred / np.maximum(observed.T @ observed, 1))
