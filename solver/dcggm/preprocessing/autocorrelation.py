"""How much rows resemble their neighbours in time, and what that costs."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.columns.margins import Margins
from dcggm.preprocessing.rows import Rows

_MOST_MEASURED_LAGS = 200


def autocorrelation(rows: Rows, scores: Floats, lag: int) -> Floats:
    """Of each column of standardised `scores`, without the bias that centring on a short series brings."""
    later = rows.following(lag)
    if len(later) < 2:
        return np.zeros(scores.shape[1])
    unbroken = len(later) == len(scores) - lag
    pairs = (scores[lag:], scores[:-lag]) if unbroken else (scores[later], scores[later - lag])
    return np.asarray(np.einsum("ij,ij->j", *pairs) / len(later) + 1 / max(rows.series_length - 1, 1))


def inflation(rows: Rows, scores: Floats) -> float:
    """Bartlett's 1 + 2 Σ ρₖ²: how much noisier than among independent rows a correlation is."""
    total = 1.0
    for lag in range(1, min(len(scores) // 4, _MOST_MEASURED_LAGS) + 1):
        count = len(rows.following(lag))
        # What is left of ρ² once sampling noise is taken off. The sum ends where that is nothing.
        excess = float(np.mean(autocorrelation(rows, scores, lag) ** 2)) - total / max(count, 1)
        if excess <= 0:
            break
        total += 2 * excess * count / len(scores)
    return total


def measured_inflation(rows: Rows) -> float:
    n, p = rows.matrix.shape
    head = rows.rows(slice(20_000))
    return inflation(head, Margins(head.matrix[:, :: -(-p // 100)]).winsorized) if n > 8 else 1.0
