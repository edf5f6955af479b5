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
from dcggm.roles.names import is_named_like_label
from dcggm.table.sample import Sample

# Any effect that matters shows in this many rows, so larger samples are judged by size and not by
# significance. More would slow the checks: see `benchmarks.complications --parts cost`.
_MOST_ROWS = 1500
_STRETCHES = 12
_ODD_ROWS = 30
_MOST_COLUMNS = 1024
_ODD_COLUMNS = 128
# A variable's usual values are measured on clip(_USUAL_CELLS/p, _FEWEST_USUAL_ROWS, _USUAL_ROWS) rows.
_USUAL_CELLS = 2_000_000
_FEWEST_USUAL_ROWS = 100
_USUAL_ROWS = 375


class Excerpt:
    """Takes stretches of consecutive rows, and the rows and columns that hold the furthest values."""

    def __init__(self, sample: Sample) -> None:
        self.sample, matrix = sample, sample.matrix
        n, p = matrix.shape
        self.low, high = _extremes(matrix)
        self.columns, self._odd_rows = np.arange(p), np.empty(0, np.int64)
        if n <= _MOST_ROWS and p <= _MOST_COLUMNS + _ODD_COLUMNS:
            return
        count = min(max(_USUAL_CELLS // p, _FEWEST_USUAL_ROWS), _USUAL_ROWS)
        centre, spread = per_column(
            matrix[:: -(-n // count)], lambda block: ((usual := Margins(block)).centre, usual.spread)
        )
        reach = np.maximum(high - centre, centre - self.low) / spread
        furthest = np.argsort(-reach)[:_ODD_COLUMNS]
        if p > _MOST_COLUMNS + _ODD_COLUMNS:
            labels = [column for column, name in enumerate(sample.names) if is_named_like_label(name)]
            self.columns = np.unique([*some_of(p, _MOST_COLUMNS), *furthest, *labels[:_ODD_COLUMNS]])
        far = furthest[reach[furthest] > 8][:_ODD_ROWS].tolist()
        self._odd_rows = np.array(
            [np.nanargmax(np.abs(matrix[:, own] - centre[own])) for own in far], np.int64
        )

    def rows(self, options: Options) -> Rows:
        (n, p), rows = self.sample.matrix.shape, arrange(self.sample, options, copy=False)
        rows = replace(rows, matrix=rows.matrix[:, :0])
        if n > _MOST_ROWS:
            taken = np.isin(rows.source, self._odd_rows)
            taken[self._stretches] = True
            rows = rows.rows(np.flatnonzero(taken))
        all_columns = len(self.columns) == p
        matrix = self.sample.matrix[rows.source if all_columns else np.ix_(rows.source, self.columns)]
        names = (
            self.sample.names
            if all_columns
            else tuple(self.sample.names[own] for own in self.columns.tolist())
        )
        rows = replace(rows, matrix=np.asarray(matrix, np.float64), names=names)
        described = roles(options)
        return rows.only(name for name in names if name not in described)

    @cached_property
    def prevalence(self) -> Floats:
        """Of every variable."""
        matrix = self.sample.matrix
        return prevalence(matrix if len(matrix) <= _MOST_ROWS else matrix[self._spread_rows])

    def values(self, columns: Ints) -> Floats:
        return self.sample.matrix[np.ix_(self._spread_rows, columns)]

    def rest_of_totals(self, rows: Rows, options: Options) -> Floats:
        """What the variables that are not read add to each of these rows."""
        names, unread = self.sample.names, np.ones(self.sample.n_variables, np.bool_)
        unread[[*self.columns, *(names.index(name) for name in roles(options) if name in names)]] = False
        if not unread.any():
            return np.zeros(len(rows.source))
        return np.array([np.nansum(self.sample.matrix[row][unread], dtype=np.float64) for row in rows.source])

    @cached_property
    def _spread_rows(self) -> Ints:
        """At random, since a stride could fall in step with the subjects or the hours."""
        return np.sort(
            np.random.default_rng(0).choice(n := len(self.sample.matrix), min(n, _MOST_ROWS), False)
        )

    @property
    def _stretches(self) -> Ints:
        length = _MOST_ROWS // _STRETCHES
        starts = np.linspace(0, len(self.sample.matrix) - length, _STRETCHES).astype(np.int64)
        return np.asarray(starts[:, None] + np.arange(length)).ravel()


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
