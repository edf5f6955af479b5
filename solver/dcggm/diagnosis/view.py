"""What the checks look at: enough of the rows to judge by, as the adjustments so far would leave them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.columns.blocks import some_of
from dcggm.columns.margins import MOST_LEVELS, Margins
from dcggm.columns.standard import to_unit_diagonal
from dcggm.diagnosis.excerpt import Excerpt
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.roles.given import roles
from dcggm.roles.names import TIME, name_words
from dcggm.table.sample import Sample

# In a long table ever smaller effects make edges: tolerance = clip(√(_USUAL_ROWS/n), _FAINTEST, 1).
_USUAL_ROWS = 2000
_FAINTEST = 0.2
# Correlations are cheap enough to take from this many cells.
_CORRELATED_CELLS = 600_000
# A sort key moves from row to row by less than this share of what its parts do. A shared trend does not.
_STILL = 0.3


@dataclass(frozen=True)
class View:
    excerpt: Excerpt
    options: Options
    rows: Rows
    raw: Rows
    """The same rows before any adjustment."""
    ordering: dict[str, str]
    """The `subject` and `time` that they were put in order by, if the options do not give those."""
    choosing: bool
    """Whether the cures will be used, and not just named."""

    @property
    def sample(self) -> Sample:
        """The whole input."""
        return self.excerpt.sample

    @cached_property
    def margins(self) -> Margins:
        return Margins(self.rows.matrix)

    @cached_property
    def some(self) -> Ints:
        return some_of(self.rows.n_variables)

    @cached_property
    def winsorized(self) -> Floats:
        """Of `some` variables."""
        return (
            self.margins.winsorized
            if len(self.some) == self.rows.n_variables
            else self.margins.winsorized[:, self.some]
        )

    @cached_property
    def correlation(self) -> Floats:
        """Of `some` variables."""
        correlation: Floats = self.winsorized.T @ self.winsorized / len(self.winsorized)
        np.fill_diagonal(correlation, 1)
        return correlation

    @property
    def tolerance(self) -> float:
        """The share of its usual size at which an effect begins to matter."""
        return float(np.clip(np.sqrt(_USUAL_ROWS / len(self.sample.matrix)), _FAINTEST, 1))

    def finest_correlation(self) -> tuple[Floats, float]:
        """With the rows that it is worth. Where no step is made, it is of more rows than are in view."""
        matrix, p = self.sample.matrix, self.rows.n_variables
        as_they_came = not self.rows.adjusted and self.options.correlation == "pearson"
        count = min(len(matrix), _CORRELATED_CELLS // p)
        if not as_they_came or len(self.some) < matrix.shape[1] or count < 2 * len(self.winsorized):
            return self.correlation, len(self.winsorized) * self.rows.ess_ratio
        scores = matrix[:: len(matrix) // count] - self.margins.centre
        scores /= self.margins.spread
        scores[np.isnan(scores.clip(-4, 4, out=scores))] = 0
        mean = np.ones(len(scores)) @ scores / len(scores)
        to_unit_diagonal(correlation := scores.T @ scores / len(scores) - np.outer(mean, mean))
        return correlation, len(scores)

    @cached_property
    def some_names(self) -> list[str]:
        return [self.rows.names[column] for column in self.some.tolist()]

    @cached_property
    def merely_sorted(self) -> bool:
        """Sorting by a variable or the total leaves rows independent, though they seem to drift."""
        winsorized = self.winsorized
        if self.options.time or self.ordering or self.options.subject or len(winsorized) < 20:
            return False
        rough, weights = np.diff(winsorized, axis=0), self.margins.spread[self.some]
        weights = weights / weights.max()
        usual = weights**2 @ np.einsum("ij,ij->j", rough, rough)
        keys = [winsorized @ weights] if np.sum((rough @ weights) ** 2) < _STILL * usual else []
        steps = np.diff(self.rows.matrix[:, self.some], axis=0)
        keys += list(winsorized.T[np.fmin.reduce(steps) * np.fmax.reduce(steps) >= 0][:1])
        for key in keys:
            rest = winsorized - np.outer(key, key @ winsorized / (key @ key))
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
        left_out = {*roles(self.options), *self.raw.names} - {*self.rows.names}
        lows = zip(self.sample.names, self.excerpt.low.tolist(), strict=True)
        return float(min(low for name, low in lows if name not in left_out))
