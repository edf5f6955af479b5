"""The part of a large table that the checks read: a fair sample, and whatever looks outlandish."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.columns.blocks import per_column, some_of
from dcggm.columns.margins import Margins, prevalence
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows, arrange
from dcggm.roles.given import roles
from dcggm.table.order import evenly, row_keys
from dcggm.table.sample import Sample

# Any effect that matters shows in this many rows, so larger samples are judged by size and not by
# significance. More would slow the checks: see `benchmarks.complications --parts cost`.
MOST_ROWS = 2000
# A series needs more, to show its cycles.
_SERIES_CELLS = 500_000
_STRETCHES = 4
_ODD_ROWS = 30
_MOST_COLUMNS = 1024
_ODD_COLUMNS = 128
# A variable's usual values are measured on clip(_USUAL_CELLS/p, _FEWEST_USUAL_ROWS, _USUAL_ROWS) rows.
_USUAL_CELLS = 2_000_000
_FEWEST_USUAL_ROWS = 100
_USUAL_ROWS = 375


class Excerpt:
    """Some rows, which do not depend on the file's order, and those that hold the furthest values."""

    def __init__(self, sample: Sample) -> None:
        self.sample, matrix = sample, sample.matrix
        n, p = matrix.shape
        self.low, high = _extremes(matrix)
        self.columns, self._odd_rows = np.arange(p), np.empty(0, np.int64)
        if n <= MOST_ROWS and p <= _MOST_COLUMNS + _ODD_COLUMNS:
            return
        usual = matrix[self.spread(min(max(_USUAL_CELLS // p, _FEWEST_USUAL_ROWS), _USUAL_ROWS))]
        centre, spread = per_column(usual, lambda block: ((own := Margins(block)).centre, own.spread))
        reach = np.maximum(high - centre, centre - self.low) / spread
        furthest = np.argsort(-reach)[:_ODD_COLUMNS]
        if p > _MOST_COLUMNS + _ODD_COLUMNS:
            self.columns = np.unique([*some_of(p, _MOST_COLUMNS), *furthest])
        far = furthest[reach[furthest] > 8][:_ODD_ROWS].tolist()
        self._odd_rows = np.array(
            [np.nanargmax(np.abs(matrix[:, own] - centre[own])) for own in far], np.int64
        )

    @property
    def series_rows(self) -> int:
        return max(_SERIES_CELLS // len(self.columns), MOST_ROWS)

    def rows(self, options: Options, consecutive: int = 0) -> Rows:
        """In a few stretches of so many `consecutive` rows in all, if that is not 0."""
        (n, p), rows = self.sample.matrix.shape, arrange(self.sample, options, copy=False)
        rows = replace(rows, matrix=rows.matrix[:, :0])
        if n > (consecutive or MOST_ROWS):
            taken = np.isin(rows.source, self._odd_rows)
            taken[_stretches(n, consecutive) if consecutive else self._fair(rows)] = True
            rows = rows.rows(np.flatnonzero(taken))
        every = len(self.columns) == p
        matrix = self.sample.matrix[rows.source if every else np.ix_(rows.source, self.columns)]
        names = self.sample.names if every else tuple(self.sample.names[own] for own in self.columns.tolist())
        rows = replace(rows, matrix=np.asarray(matrix, np.float64), names=names)
        described = roles(options)
        return rows.only(name for name in names if name not in described)

    @cached_property
    def prevalence(self) -> Floats:
        """Of every variable."""
        return prevalence(self.sample.matrix)

    def rest_of_totals(self, rows: Rows, described: set[str]) -> Floats:
        """What the variables that are not read add to each of these rows."""
        names, unread = self.sample.names, np.ones(self.sample.n_variables, np.bool_)
        unread[[*self.columns, *(names.index(name) for name in described if name in names)]] = False
        if not unread.any():
            return np.zeros(len(rows.source))
        return np.array([np.nansum(self.sample.matrix[row][unread], dtype=np.float64) for row in rows.source])

    def spread(self, count: int) -> Ints:
        return evenly(self._by_key, count)

    @cached_property
    def _keys(self) -> Floats:
        return row_keys(self.sample.matrix)

    @cached_property
    def _by_key(self) -> Ints:
        return np.argsort(self._keys)

    def _fair(self, rows: Rows) -> Ints:
        """Whole subjects, if they are many, since a few rows of each would say little of any."""
        keys, n = self._keys[rows.source], len(rows.source)
        count = 0 if rows.subject is None else int(MOST_ROWS / n * (rows.subject.max() + 1))
        if rows.subject is None or count**2 < MOST_ROWS:
            return np.flatnonzero(np.isin(rows.source, self.spread(MOST_ROWS)))
        means = np.bincount(rows.subject, keys) / np.bincount(rows.subject)
        return np.flatnonzero(np.isin(rows.subject, evenly(np.argsort(means), count)))


def _stretches(n_rows: int, total: int) -> Ints:
    starts = np.linspace(0, n_rows - total // _STRETCHES, _STRETCHES).astype(np.int64)
    return np.asarray(starts[:, None] + np.arange(total // _STRETCHES)).ravel()


def _extremes(matrix: Floats) -> tuple[Floats, Floats]:
    """Several rows are laid side by side, since NumPy is slow along short ones."""
    n, p = matrix.shape
    fold = min(max(512 // p, 1), n) if matrix.flags.c_contiguous else 1
    wide, rest = matrix[: n - n % fold].reshape(-1, p * fold), matrix[n - n % fold :]
    low, high = (
        extreme.reduce(np.vstack([extreme.reduce(wide).reshape(fold, p), rest]))
        for extreme in (np.fmin, np.fmax)
    )
    return low, high
