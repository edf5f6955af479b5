"""Which columns say whose row it is, and when. A name suggests it, and the values must bear it out."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats
from dcggm.roles.bookkeeping import FEWEST_COUNTED, counts_rows
from dcggm.table.labels import Label

# Subject and time must tell this share of the rows apart. A few occasions may have been entered twice.
_DISTINCT = 0.95
# Steps of time that differ by less than this share are equal, as months are.
_EQUAL_STEPS = 0.12


class Panel(NamedTuple):
    subject: str | None = None
    time: tuple[str, ...] = ()


def count_levels(values: Floats) -> int:
    return len(np.unique(values))


def is_grouping(values: Floats) -> bool:
    """With under two rows to a level, the levels' means would take most of the information."""
    return 2 <= count_levels(values[values == values]) <= len(values) / 2


def find_panel(
    subjects: Mapping[str | None, Floats], times: Mapping[str, Label], certain: Collection[str]
) -> Panel | None:
    """The first of `subjects` whose rows some of `times` tell apart. None stands for a single series.

    A `certain` time is known to be one, and so may be irregular.
    """
    for subject, owners in subjects.items():
        for count in (1, 2, 3):
            for columns in combinations(times, count):
                values = [times[name].values for name in columns]
                if subject not in columns and _orders(owners, values, regular=columns[-1] not in certain):
                    return Panel(subject, columns)
    return None


def _orders(owners: Floats, times: Sequence[Floats], *, regular: bool) -> bool:
    """A survival time or a duration may differ in every row too, but by uneven steps."""
    steps = np.diff(np.array([owners, *times])[:, np.lexsort((*times[::-1], owners))])
    within = ~steps[:-1].any(axis=0)
    forward = steps[-1, within & (steps[-1] > 0)]
    if np.mean(steps.any(axis=0)) < _DISTINCT or 3 * len(forward) < len(owners):
        return False
    return not regular or bool(np.mean(np.abs(forward / np.median(forward) - 1) < _EQUAL_STEPS) > 0.5)


def starts_again(times: Floats) -> bool:
    """Whether it counts up evenly from row to row, and then returns, as each day's beeps do."""
    steps = np.diff(times)
    return bool(len(steps) and np.median(steps) > 0 and 2 * np.sum(steps == np.median(steps)) >= len(steps))


def numbers_rows(values: Floats) -> bool:
    """Whether it holds consecutive whole numbers, once each and in any order."""
    return (
        len(values) >= FEWEST_COUNTED and np.ptp(values) == len(values) - 1 and counts_rows(np.sort(values))
    )


def is_function_of(values: Floats, keys: Sequence[Floats]) -> bool:
    order = np.lexsort(tuple(keys))
    return not ((np.diff(values[order]) != 0) & ~np.diff(np.array(keys)[:, order]).any(axis=0)).any()
