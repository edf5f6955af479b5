"""`transform`: counts with a varying total, multiplicative variables, and levels that wander."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from dcggm.adjustments.columns import column_blocks, fractional
from dcggm.adjustments.margins import Margins, misfit
from dcggm.adjustments.ranks import MOST_COARSE_LEVELS, misshapen
from dcggm.adjustments.rows import Rows, require_sequence
from dcggm.adjustments.trend import Trend
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.options.choices import Transform

# A bad value here shows in `benchmarks.complications --parts recipes warnings`.

# Below this mean correlation of the logs, counts show no shared depth. Lower would catch unrelated counts.
_SHARED_DEPTH = 0.08
# Up to this many variables, a few direct links can correlate them all as a depth would.
_FEW = 12
# Counts lean to the right, which marks and sum scores do not.
_LEANING = 1.25
# n(1 − ρ) stays below this for nine in ten random walks, even once a line is taken out of them.
_UNIT_ROOT = 22
# With fewer such variables than this share, differences would harm the rest, and `serial` serves all.
_MOST = 0.75

_WORDS = {
    "log": ("Took the logarithm of every value.", "logarithms"),
    "clr": ("Took centred log-ratios, so that each row's total has no effect.", "centred log-ratios"),
    "differences": ("Took the change from each row to the next.", "changes from row to row"),
    "log_returns": ("Took the change in the logarithm from each row to the next.", "log returns"),
}


def check_composition(view: View) -> Finding | None:
    matrix = view.rows.matrix
    if view.options.transform != "none" or view.lowest < 0 or matrix.shape[1] < 4:
        return None
    totals = np.nansum(matrix, axis=1) + view.whole.rest_of_totals(view.rows, view.options)
    total_spread = Margins(totals[:, None]).shape[0]
    parts = np.sqrt(np.sum((view.margins.shape[:, -1] - view.margins.shape[:, 0]) ** 2))
    parts *= np.sqrt(view.sample.n_variables / len(view.whole.columns))
    closed = np.ptp(total_spread) < 0.05 * parts and np.median(view.margins.n_levels) > 2
    if closed:
        seen = f"shares of a total that hardly varies ({np.median(totals):.4g})"
    elif _share_a_depth(view):
        seen = f"counts whose row totals run from {total_spread[0]:,.0f} to {total_spread[-1]:,.0f}"
    else:
        return None
    return Finding(
        "compositional",
        f"{named(view.rows.names, np.ones(matrix.shape[1], np.bool_))} look like {seen}.",
        "The total ties every pair together, whether or not they are linked.",
        {"transform": "clr"},
    )


def _share_a_depth(view: View) -> bool:
    counts = np.nan_to_num(view.rows.matrix[:, view.some])
    if fractional(counts).any() or np.median(view.margins.n_levels) <= min(
        MOST_COARSE_LEVELS, len(counts) / 5
    ):
        return False
    low, middle, high = view.margins.quantiles([0.05, 0.5, 0.95]).T
    leaning = np.nanmedian((high - middle) / np.maximum(middle - low, 1)) > _LEANING
    if not (leaning and np.nanmedian(high / np.maximum(low, 1)) > 2.5):
        return False
    logs = Margins(np.log(counts + 0.5)).tamed
    n, p = logs.shape
    shared = (np.mean(logs.sum(axis=1) ** 2) / p - 1) / (p - 1)
    error = np.sqrt(2 / n) / p
    # The error of a correlation shrinks as it nears 1.
    if p <= _FEW and shared < _shared_along_a_tree(logs.T @ logs / n) + error * (1 - shared**2):
        return False
    # With many variables even a faint common depth outweighs their links.
    return bool(shared > min(_SHARED_DEPTH, 3 / p) + 3 * error)


def _shared_along_a_tree(correlation: Floats) -> float:
    """The mean correlation that the tree of the strongest pairs would bring about by itself."""
    p = len(correlation)
    i, j = minimum_spanning_tree(np.triu(2 - np.abs(correlation), 1)).nonzero()
    links = correlation[i, j].clip(-0.999, 0.999)
    precision = np.diag(1 + np.bincount(np.concatenate((i, j)), np.tile(links**2 / (1 - links**2), 2), p))
    precision[i, j] = precision[j, i] = -links / (1 - links**2)
    return float(np.linalg.inv(precision).sum() - p) / (p * (p - 1))


def check_multiplicative(view: View) -> Finding | None:
    if view.options.transform != "none" or view.options.correlation != "pearson" or not view.lowest > 0:
        return None
    before, skewed = misfit(view.margins.shape), misshapen(view)
    after = misfit(np.log(view.margins.shape))
    if 2 * skewed.sum() <= len(skewed) or np.quantile(after, 0.9) > np.median(before) / 2:
        return None
    return Finding(
        "skewed",
        f"A few large values dominate {named(view.rows.names, skewed, before)}, "
        "whose logarithms are nearly normal.",
        "That weakens and distorts Pearson correlations; `correlation` nonparanormal also cures it.",
        {"transform": "log"},
    )


def check_levels(view: View) -> Finding | None:
    rows, options = view.rows, view.options
    later = rows.following(1)
    if options.transform not in ("none", "log") or options.serial == "remove" or len(later) < 20:
        return None
    tamed = view.tamed
    if np.median(np.einsum("ij,ij->j", tamed[later], tamed[later - 1])) < 0.6 * len(later):
        return None
    rows = rows.only(view.some_names)
    line = Trend.learn(rows, replace(options, trend=1))
    assert line is not None
    changes = rows.matrix[later] - rows.matrix[later - 1]
    # Half the squared ratio of a step to the spread is 1 − ρ.
    ratio = Margins(changes).spread / Margins(line.apply(rows).matrix).spread
    run = len(view.sample.matrix) / (1 if rows.subject is None else len(np.unique(rows.subject)))
    wandering = ratio**2 / 2 < min(max(_UNIT_ROOT / run, 0.01), 0.3)
    if wandering.mean() < _MOST:
        return None
    returns = view.lowest > 0 and (options.transform == "log" or _grows_with_level(view))
    return Finding(
        "trending",
        f"{named(view.some_names, wandering)} wander like prices or running totals, "
        "with no level to return to.",
        "Unrelated series of that kind correlate strongly, so most edges will be false, however stable they "
        "look. `serial` remove also cures it.",
        {"transform": "log_returns" if returns else "differences", **view.ordering},
    )


def _grows_with_level(view: View) -> bool:
    """Whether steps are likelier to be in proportion to the level than of one size."""
    later, values = view.rows.following(1), view.raw.only(view.some_names).matrix
    now, before = values[later], values[later - 1]
    plain, relative = (np.nanmean(np.abs(change), axis=0) for change in (now - before, np.log(now / before)))
    return bool(
        np.nanmedian(relative * np.exp(np.nanmean(np.log(now), axis=0)) / np.maximum(plain, 1e-300)) < 1
    )


@dataclass(frozen=True, eq=False)
class Transformed(Step):
    kind: Transform
    pseudocount: float = 0.0
    floor: float = 0.0
    """For a zero in new rows, where the model's own had none."""

    @classmethod
    def refuse(cls, rows: Rows, options: Options) -> None:
        if options.transform != "none":
            cls(options.transform).check(rows)
        if options.transform in ("differences", "log_returns"):
            require_sequence(rows, 1, f"`transform` {options.transform}")

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if options.transform == "none":
            return None
        if options.transform != "clr":
            return cls(options.transform)
        values = rows.matrix
        if not any(fractional(block).any() for _, block in column_blocks(values)):
            return cls("clr", 0.5)
        half = float(values.min(where=values > 0, initial=np.inf)) / 2
        return cls("clr", half if (values == 0).any() else 0.0, half)

    def check(self, rows: Rows) -> None:
        if self.kind == "differences":
            return
        refused = rows.matrix < 0 if self.kind == "clr" else rows.matrix <= 0
        if refused.any():
            row, column = divmod(int(refused.argmax()), rows.n_variables)
            needed = "0 or more" if self.kind == "clr" else "above 0"
            raise InputError(
                "not_positive",
                f"Row {rows.source[row] + 1}, "
                f"column {rows.label(column)} is {rows.matrix[row, column]:g}, and "
                f"`transform` {self.kind} takes logarithms, so it needs values {needed}. Use "
                f"{'differences' if self.kind == 'log_returns' else '`correlation` nonparanormal'} instead.",
            )

    def apply(self, rows: Rows) -> Rows:
        self.check(rows)
        if self.kind in ("log", "clr"):
            return rows.by_rows(lambda values, _: self._logarithms(values))
        scaled = self._logarithms if self.kind == "log_returns" else np.asarray
        return rows.by_rows(
            lambda now, places: scaled(now) - scaled(rows.matrix[places - 1]), rows.following(1)
        )

    def _logarithms(self, values: Floats) -> Floats:
        logs: Floats = np.log(np.maximum(values + self.pseudocount, self.floor), dtype=np.float64)
        if self.kind == "clr":
            observed = np.count_nonzero(~np.isnan(logs), axis=1, keepdims=True)
            logs -= np.nansum(logs, axis=1, keepdims=True) / np.maximum(observed, 1)
        return logs

    def accounts(self) -> dict[str, str]:
        added = f" {self.pseudocount:.3g} was added to every value first." if self.pseudocount else ""
        return {"transform": _WORDS[self.kind][0] + added}

    @property
    def scale(self) -> str:
        return f"as {_WORDS[self.kind][1]}"
