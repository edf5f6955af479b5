"""A variable whose levels have no order."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass

from dcggm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Category:
    name: str
    codes: Floats
    """What stands for each level in the matrix."""
    levels: tuple[str, ...]
    indicators: tuple[str, ...] = ()
    """The 0/1 columns that it was made of, if any."""


def code_of(level: str) -> float:
    """The same in every table, so that groups and new rows need no shared list of levels."""
    with suppress(ValueError):
        if abs(number := float(level)) < 2**53:
            return number
    return float(int.from_bytes(hashlib.blake2b(level.encode(errors="replace"), digest_size=6).digest()))
