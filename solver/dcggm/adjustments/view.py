"""What the checks look at: enough of the rows to judge by, as the adjustments so far would leave them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcggm.adjustments.margins import Margins
from dcggm.adjustments.rows import Rows, arrange, roles
from dcggm.arrays import Floats, Ints
from dcggm.moments.ordinal import MOST_LEVELS
from dcggm.options import Options
from dcggm.table.roles import TIME, name_words
from dcggm.table.sample import Sample

# Any effect that matters shows in this many rows, so larger samples are judged by size and not by
# significance. More would slow the checks: see `benchmarks.complications --parts cost`.
_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 1500, 20_000_000, 200
_STRETCHES = 12
# What concerns most variables shows in this many of them.
_MOST_COLUMNS = 256
# A sort key moves from row to row by less than this share of what its parts do. A shared trend does not.
_STILL = 0.3


def some_of(n_variables: int) -> Ints:
    if n_variables <= _MOST_COLUMNS:
        return np.arange(n_variables)
    return np.sort(np.random.default_rng(0).permutation(n_variables)[:_MOST_COLUMNS])


@dataclass(frozen=True)
class View:
    sample: Sample
    """The whole input."""
    options: Options
    rows: Rows
    raw: Rows
    """The same rows before any adjustment."""
    ordering: dict[str, str]
    """The `subject` and `time` that they were put in order by, if the options do not give those."""
    extremes: dict[str, tuple[float, float]]
    """Of each variable, over all the rows."""
    choosing: bool
    """Whether the cures will be used, and not just named."""

    @cached_property
    def margins(self) -> Margins:
        return Margins(self.rows.matrix)

    @cached_property
    def some(self) -> Ints:
        return some_of(self.rows.n_variables)

    @cached_property
    def tamed(self) -> Floats:
        """Of `some` variables."""
        return (
            self.margins.tamed
            if len(self.some) == self.rows.n_variables
            else self.margins.tamed[:, self.some]
        )

    @cached_property
    def correlation(self) -> Floats:
        """Of `some` variables."""
        correlation: Floats = self.tamed.T @ self.tamed / len(self.tamed)
        np.fill_diagonal(correlation, 1)
        return correlation

    @cached_property
    def some_names(self) -> list[str]:
        return [self.rows.names[column] for column in self.some.tolist()]

    @cached_property
    def merely_sorted(self) -> bool:
        """Sorting by a variable or the total leaves rows independent, though they seem to drift."""
        tamed = self.tamed
        if self.options.time or self.ordering or self.options.subject or len(tamed) < 20:
            return False
        rough, weights = np.diff(tamed, axis=0), self.margins.spread[self.some]
        weights = weights / weights.max()
        usual = weights**2 @ np.einsum("ij,ij->j", rough, rough)
        keys = [tamed @ weights] if np.sum((rough @ weights) ** 2) < _STILL * usual else []
        steps = np.diff(self.rows.matrix[:, self.some], axis=0)
        keys += list(tamed.T[np.fmin.reduce(steps) * np.fmax.reduce(steps) >= 0][:1])
        for key in keys:
            rest = tamed - np.outer(key, key @ tamed / (key @ key))
            if np.vdot(rest[1:], rest[:-1]) < (0.1 + 2 / np.sqrt(rest.size)) * np.vdot(rest, rest):
                return True
        return False

    @cached_property
    def coarse(self) -> bool:
        """Whether most variables came on scales of a few levels."""
        return bool(np.median(Margins(self.raw.matrix[:100, :50]).n_levels) <= MOST_LEVELS)

    def is_time(self, name: str) -> bool:
        return name == self.ordering.get("time") or bool(TIME.fullmatch(name_words(name)))

    @cached_property
    def lowest(self) -> float:
        """The least value of any variable, before any adjustment."""
        return min(self.extremes[name][0] for name in self.rows.names)


class Sampler:
    """Takes stretches of consecutive rows, and with them any row that holds an outlandish value."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        n, p = sample.matrix.shape
        self._count = max(min(_MOST_ROWS, _MOST_CELLS // p), _FEWEST_ROWS)
        matrix = sample.matrix
        low, high = (
            (np.fmin.reduce(matrix), np.fmax.reduce(matrix)) if n <= self._count else _extremes(matrix)
        )
        self.extremes = dict(zip(sample.names, zip(low.tolist(), high.tolist(), strict=True), strict=True))
        self._outlandish = np.empty(0, np.int64)
        if n > self._count:
            usual = Margins(np.asarray(matrix[:: -(-4 * n // self._count)]))
            far = np.maximum(high - usual.centre, usual.centre - low) > 8 * usual.spread
            columns = np.flatnonzero(far)[: self._count // 50].tolist()
            self._outlandish = np.array(
                [np.nanargmax(np.abs(matrix[:, column] - usual.centre[column])) for column in columns],
                np.int64,
            )

    def rows(self, options: Options) -> Rows:
        n = len(self._sample.matrix)
        if n <= self._count:
            return arrange(self._sample, options)
        rows, length = arrange(self._sample, options, copy=False), self._count // _STRETCHES
        taken = np.zeros(n, np.bool_)
        taken[np.linspace(0, n - length, _STRETCHES).astype(np.int64)[:, None] + np.arange(length)] = True
        if len(self._outlandish):
            taken |= np.isin(rows.source, self._outlandish)
        part = replace(rows, matrix=rows.matrix[:, :0]).rows(np.flatnonzero(taken))
        part = part.holding(self._sample.matrix[part.source])
        return part.only(name for name in part.names if name not in roles(options))


def _extremes(matrix: Floats) -> tuple[Floats, Floats]:
    """Several rows are laid side by side, since NumPy is slow along short ones."""
    n, p = matrix.shape
    fold = max(512 // p, 1) if matrix.flags.c_contiguous else 1
    wide, rest = matrix[: n - n % fold].reshape(-1, p * fold), matrix[n - n % fold :]
    low, high = (
        extreme.reduce(np.vstack([extreme.reduce(wide).reshape(fold, p), rest]))
        for extreme in (np.fmin, np.fmax)
    )
    return low, high
