"""Rows in the order of subject and time, which know their neighbours."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.checks.rows import LARGEST_SPREAD
from dcggm.columns.blocks import column_blocks
from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.roles.given import column, roles
from dcggm.support.blocks import row_blocks
from dcggm.support.wording import counted, quoted
from dcggm.table.labels import Label, dated
from dcggm.table.sample import Sample

# A step this many times the usual one is a gap. Months and daylight saving stay below it.
_GAP = 1.5
# What a gap or a new subject adds to `position`: more than any lag.
_BREAK = 1 << 24


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows(Sample):
    source: Ints
    """Where each row is in the input."""
    position: Ints
    """Rises by one from a row to the next in time, and by far more across a gap or between subjects."""
    clock: Floats
    subject: Ints | None = None
    step: float = 1.0
    """The usual time between rows."""
    adjusted: bool = False
    came_with_gaps: bool = False
    ess_ratio: float = 1.0
    """The effective sample size over the number of rows."""
    noise: Floats | None = None
    """The variance that coarse scales add to each variable."""
    disposable: bool = False
    """Whether nothing else holds the matrix, so that a step may write over it."""

    def rows(self, index: Ints | slice) -> Self:
        part = super().rows(index)
        return replace(
            self,
            matrix=part.matrix,
            n_samples=part.n_samples,
            warnings=(),
            labels=part.labels,
            source=self.source[index],
            position=self.position[index],
            clock=self.clock[index],
            subject=None if self.subject is None else self.subject[index],
        )

    def holding(self, matrix: Floats) -> Self:
        return replace(self, matrix=matrix)

    def by_rows(self, make: Callable[[Floats, Ints], Floats], kept: Ints | None = None) -> Self:
        """The `kept` rows, remade a block at a time from their values and their places.

        `make` may look as many rows back as were dropped before the first.
        """
        rows = self if kept is None else self.holding(self.matrix[:, :0]).rows(kept)
        places = np.arange(len(self.matrix)) if kept is None else kept
        matrix = self._room()[: len(places)]
        for block in row_blocks(*matrix.shape):
            matrix[block] = make(np.asarray(self.matrix[places[block]], np.float64), places[block])
        return rows.holding(matrix)

    def by_columns(self, make: Callable[[Floats, slice], Floats]) -> Self:
        matrix = self._room()
        for columns, block in column_blocks(self.matrix):
            matrix[:, columns] = make(block, columns)
        return self.holding(matrix)

    def _room(self) -> Floats:
        return self.matrix if self.disposable else np.empty(self.matrix.shape, self.matrix.dtype)

    def only(self, names: Iterable[str]) -> Self:
        if (names := tuple(names)) == self.names:
            return self
        place = {name: column for column, name in enumerate(self.names)}
        columns = [place[name] for name in names]
        noise = None if self.noise is None else self.noise[columns]
        return replace(self, matrix=self.matrix.take(columns, axis=1), names=names, noise=noise)

    @property
    def series_length(self) -> float:
        """The mean number of rows that were centred together."""
        return len(self.source) / (1 if self.subject is None else np.count_nonzero(np.diff(self.subject)) + 1)

    def following(self, lag: int) -> Ints:
        """The rows that have `lag` unbroken steps before them."""
        return lag + np.flatnonzero(
            self.position[lag:] - self.position[: max(len(self.position) - lag, 0)] == lag
        )


def arrange(sample: Sample, options: Options, *, step: float | None = None, copy: bool = True) -> Rows:
    """Put the rows in order, and turn the variables that have a role into labels.

    Without `copy` the matrix is left as it came, for a caller that takes only some of its rows by `source`.
    """
    if isinstance(sample, Rows):
        return sample
    named = {name: column(sample, name, role) for name, role in roles(options).items()}
    for name, label in named.items():
        for row in np.flatnonzero(np.abs(label.values) > LARGEST_SPREAD)[:1].tolist():
            raise InputError(
                "non_finite", f"Row {row + 1} of {quoted(name)} is infinite or too large. Correct it."
            )
    n = len(sample.matrix)
    subject = None if options.subject is None else _subjects(named[options.subject], options.subject)
    owner = np.zeros(n, np.int64) if subject is None else subject
    order = np.arange(n) if subject is None else np.argsort(subject, kind="stable")
    linked: Bools = np.diff(owner[order]) == 0
    if options.time is None:
        starts = np.flatnonzero(np.append(True, ~linked))
        clock = np.arange(float(n)) - np.repeat(starts, np.diff(np.append(starts, n)))
    else:
        label = _times(named[options.time], options.time)
        order = _in_time(label, owner, order, options.time)
        clock, steps = label.values[order], _steps(label.rows(order))
        forward = steps[linked & (steps > 0)]
        step = step or (float(np.quantile(forward, 0.5, method="lower")) if len(forward) else 1.0)
        linked &= (steps > 0) & (steps <= _GAP * step)
    moved = copy and bool((np.diff(order) < 0).any())
    rows = Rows(
        sample.matrix[order] if moved else sample.matrix,
        "data",
        sample.names,
        n,
        sample.warnings,
        {name: label.rows(order) for name, label in {**sample.labels, **named}.items()},
        source=order,
        position=np.append(0, np.cumsum(np.where(linked, 1, _BREAK)))[:n],
        clock=clock,
        subject=None if subject is None else subject[order],
        step=step or 1.0,
    )
    return rows.only(name for name in sample.names if name not in named) if copy and named else rows


def _subjects(label: Label, name: str) -> Ints:
    _refuse_gaps(label, "subject", name)
    return np.unique(label.values, return_inverse=True)[1]


def _times(label: Label, name: str) -> Label:
    _refuse_gaps(label, "time", name)
    try:
        numbers = np.array(label.levels, np.float64)
    except ValueError:
        raise InputError(
            "invalid_time",
            f"`time` names {quoted(name)}, which holds text such as {quoted(label.levels[0])}. "
            "Give numbers, or dates such as 2024-01-31.",
        ) from None
    if label.levels:
        _refuse_gaps(label := Label(numbers[label.values.astype(np.int64)]), "time", name)
    return dated(label)


def _steps(times: Label) -> Floats:
    """A series that never has a weekend, as a market's, has no gap from Friday to Monday."""
    steps = np.diff(times.values)
    if times.dated and not (times.values % 1).any():
        days = times.values.astype("datetime64[D]")
        if np.is_busday(days).all():
            steps[np.busday_count(days[:-1], days[1:]) == 1] = 1
    return steps


def _refuse_gaps(label: Label, role: str, name: str) -> None:
    for row in np.flatnonzero(~np.isfinite(label.values))[:1].tolist():
        detail = (
            f"`{role}` names {quoted(name)}, which has no value in row {row + 1}. Fill it in, "
            "or drop the row."
        )
        raise InputError(f"invalid_{role}", detail)


def _in_time(label: Label, owner: Ints, order: Ints, name: str) -> Ints:
    """By time. A counter that starts again, as each day's beeps do, leaves the rows as they are."""
    times = label.values
    by_time = np.lexsort((times, owner))
    repeats = np.flatnonzero((np.diff(times[by_time]) == 0) & (np.diff(owner[by_time]) == 0))
    if not len(repeats):
        return by_time
    steps = np.diff(times[order])
    if (
        3 * len(repeats) >= len(times)
        and 2 * np.count_nonzero(steps == np.median(steps)) >= len(steps)
        and np.median(steps) > 0
    ):
        return order
    first, second = by_time[repeats[0] : repeats[0] + 2].tolist()
    raise InputError(
        "invalid_time",
        f"`time` names {quoted(name)}, which is {label.text(times[first])} in both row {first + 1} and row "
        f"{second + 1}. Give each row its own time, or set `subject` to the column that tells them apart.",
    )


def look_back(options: Options) -> int:
    """How many earlier rows each adjusted row is made from."""
    return (options.transform in ("differences", "log_returns")) + options.lags * (options.serial == "remove")


def require_sequence(rows: Rows, lag: int, asker: str) -> None:
    if (count := len(rows.following(lag))) < lag + 3:
        raise InputError(
            "too_few_rows",
            f"{asker} needs rows that follow {counted(lag, 'other')} of the "
            "same subject with no gap in time, and "
            f"only {count} do. Give longer series or fewer `lags`, or check `subject` and `time`.",
        )
