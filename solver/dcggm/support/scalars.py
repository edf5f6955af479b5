"""Type tests for values from Python callers, where True passes for a number and a string for a list."""

import sys
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: Any) -> bool:
    """Whether `value` is a real number that a float can hold."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return abs(int(value) if isinstance(value, Integral) else float(value)) <= sys.float_info.max


def is_list(value: object) -> bool:
    if isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0:
        return False
    return isinstance(value, Collection)
