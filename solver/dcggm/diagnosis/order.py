"""Whether the order of the rows is one of time, against its look-alike: a file that is sorted or grouped.

There too, neighbours are alike. But a series is so in nearly every variable, and a row is more like the next
than like the one after. The variogram, γ(k) = mean (x[t] − x[t − k])²/2, shows that as a rise.
"""

from typing import Literal, TypeAlias

import numpy as np

from dcggm.arrays import Bools, Floats
from dcggm.columns.margins import Margins
from dcggm.diagnosis.standards import FEW, FEWEST_SEEN, MOST, TAIL
from dcggm.preprocessing.rows import Rows
from dcggm.roles.role import MOST_LEVELS

# A bad value here shows in `benchmarks.real_tables`, and in `benchmarks.complications --parts pairs`.

# With ρ = 1 − γ(1), rows are a series if nine variables in ten have ρ > _ALIKE and the median γ(2)/γ(1) is
# over 1 + _ALIKE, as in an autoregression. Noise flattens that ratio, so ρ > _VERY_ALIKE and γ(_FAR)/γ(1) do
# too.
_ALIKE = 0.23
_VERY_ALIKE = 0.5
_FAR = 12

# Under `doubtful` the rows may be a series. Under `unknown` they show no sign of it, nor of being sorted.
Order: TypeAlias = Literal["time", "doubtful", "unknown", "sorted"]


def order_of(raw: Rows, rows: Rows, scores: Floats) -> Order:
    """`scores` are the standardised variables of `rows`, which the adjustments so far made of `raw`."""
    first, second, far = (_variogram(rows, scores, lag) for lag in (1, 2, _FAR))
    alike = 1 - first
    rise = second if np.quantile(alike, TAIL) < _VERY_ALIKE else np.fmax(second, far)
    is_series = np.quantile(alike, TAIL) > _ALIKE and np.median(rise / first) > 1 + _ALIKE
    margins = Margins(raw.matrix)
    is_series &= margins.n_levels.max() > 2  # binary variables alone come in runs whenever rows are grouped
    many_levels = margins.n_levels > MOST_LEVELS
    if _is_sorted(raw) or (many_levels & _in_runs(raw, margins.centre)).any():
        return "doubtful" if is_series else "sorted"
    if is_series:
        return "time"
    some_alike = (
        np.count_nonzero(many_levels & (alike > _VERY_ALIKE)) >= 2 or np.quantile(alike, FEW) > _ALIKE / 2
    )
    return "doubtful" if some_alike else "unknown"


def _variogram(rows: Rows, scores: Floats, lag: int) -> Floats:
    if len(later := rows.following(lag)) < FEWEST_SEEN:
        return np.full(scores.shape[1], np.nan)
    change = scores[later] - scores[later - lag]
    return np.asarray(np.einsum("ij,ij->j", change, change) / (2 * len(later)))


def _in_runs(rows: Rows, medians: Floats) -> Bools:
    """Which variables seldom change, though no one value fills them. They describe clusters, or are keys."""
    steps = np.diff(rows.matrix, axis=0)[rows.following(1) - 1]
    seldom = np.sum(steps == 0, axis=0) > np.sum(np.abs(steps) > 0, axis=0)
    return np.asarray(seldom & (np.mean(rows.matrix == medians, axis=0) < 0.5))


def _is_sorted(rows: Rows) -> bool:
    """Whether a variable, or the total, never turns back: at all, or within the blocks of some label."""
    steps = np.diff(np.column_stack([rows.matrix, np.nansum(rows.matrix, axis=1)]), axis=0)
    blocks = [np.diff(label.values) == 0 for label in rows.labels.values()]
    for within, fewest in [(slice(None), 1), *((own, FEWEST_SEEN) for own in blocks if own.mean() > MOST)]:
        ups, downs = np.sum(steps[within] > 0, axis=0), np.sum(steps[within] < 0, axis=0)
        if ((np.minimum(ups, downs) == 0) & (ups + downs >= fewest)).any():
            return True
    return False
