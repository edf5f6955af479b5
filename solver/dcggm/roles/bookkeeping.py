"""Columns of numbers that count, name or date the rows. A file's become labels as it is read."""

from typing import Literal, TypeAlias

import numpy as np

from dcggm.arrays import Floats
from dcggm.roles.names import CLOCK, CODE, DATE, GENE, IDENTIFIER, OCCASION, SERIAL
from dcggm.roles.role import MOST_LEVELS

# Fewer rows than this can count upwards, or fit a formula, by chance.
FEWEST_COUNTED = 10

Bookkeeping: TypeAlias = Literal["row_names", "date", "identifier"]


def bookkeeping(values: Floats, name: str, over_row_names: bool = False) -> Bookkeeping | None:
    """`name` is in words."""
    if over_row_names and (name or are_whole(values) or _rise(values)):
        return "row_names"
    if DATE.fullmatch(name) and np.nanmin(values) > 10_000:  # 20240131, or days or seconds since an epoch
        return "date"
    if CLOCK.fullmatch(name) and len(values) >= FEWEST_COUNTED and _rise(values):
        return "date"
    if OCCASION.fullmatch(name) and are_whole(values):
        return "date"
    if IDENTIFIER.fullmatch(name) and are_whole(values):
        return "identifier"
    if CODE.fullmatch(name) and are_whole(values) and len(np.unique(values[values == values])) > MOST_LEVELS:
        return "identifier"
    if (
        (SERIAL.fullmatch(name) or GENE.fullmatch(name))
        and are_whole(values)
        and len(np.unique(values)) == len(values)
    ):
        return "identifier"
    return "identifier" if len(values) >= FEWEST_COUNTED and counts_rows(values) else None


def could_number_rows(values: Floats) -> bool:
    """True of serial numbers with gaps, but also of a count by which the rows are sorted."""
    return len(values) >= 2 * FEWEST_COUNTED and are_whole(values) and _rise(values)


def counts_rows(values: Floats) -> bool:
    return bool(values[-1] == values[0] + len(values) - 1 and (values[1:] == values[:-1] + 1).all())


def are_whole(values: Floats) -> bool:
    return not (values != np.floor(values))[~np.isnan(values)].any()


def _rise(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())
