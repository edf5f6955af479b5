"""The shrinkage under which the saturated model best predicts a row that is left out.

With Σ = (1 − α)·S + α·1 and d² a row's squared distance under it, Sherman and Morrison's formula gives that
row's loss without a refit:

    loss = log det Σ + log h + d²/h,  where h = 1 − (1 − α)·d²/(n − 1)
"""

import numpy as np

from dcggm.arrays import Floats
from dcggm.columns.standard import standardise

_SHRINKAGES = np.geomspace(1e-6, 1, 37)
# Rows count as normal while the columns' mean Jarque–Bera statistic is below this. It is then about 2.
_NORMAL = 6.0
# Among more, a model that links every pair would swell a result by tens of thousands of faint edges.
_MOST_VARIABLES = 200


def shrinkage_unless_normal(rows: Floats) -> float | None:
    if rows.shape[1] > _MOST_VARIABLES:
        return None
    gaps = np.isnan(rows)
    scores, counts = np.asarray(standardise(rows, gaps)[0], np.float64), np.maximum(np.sum(~gaps, axis=0), 1)
    skewness, kurtosis = (np.sum(scores**power, axis=0) / counts for power in (3, 4))
    if np.mean(counts * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)) < _NORMAL:
        return None
    if np.sum(complete := ~gaps.any(axis=1)) > 2 * rows.shape[1]:
        scores = scores[complete]
    values, vectors = np.linalg.eigh(scores.T @ scores / (len(scores) - 1))
    variances = np.outer(values.clip(0), 1 - _SHRINKAGES) + _SHRINKAGES
    squares = (scores @ vectors) ** 2 @ (1 / variances)
    left = np.maximum(1 - (1 - _SHRINKAGES) * squares / (len(scores) - 1), 1e-12)
    losses = np.log(variances).sum(axis=0) + np.mean(np.log(left) + squares / left, axis=0)
    return float(_SHRINKAGES[losses.argmin()])
