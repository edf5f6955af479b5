"""Running a kernel as plain Python: the same answer up to rounding, far more slowly."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A call with more cells than this in its arrays, or that lasts longer, had better wait for the compiler.
_MOST_CELLS = 300_000
_MOST_SECONDS = 3.0

_thread = threading.local()


class GivenUp(Exception):
    """The call needs compiled code. Any changes to its arguments have been undone."""


@contextmanager
def switched_off() -> Iterator[None]:
    """Within it, a kernel that is not compiled yet raises `NotCompiledYet`."""
    _thread.off = True
    try:
        yield
    finally:
        _thread.off = False


def is_off() -> bool:
    return getattr(_thread, "off", False)


def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    arrays = list(_arrays(arguments))
    if sum(array.size for array in arrays) > _MOST_CELLS:
        raise GivenUp
    saved = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _thread.deadline = time.monotonic() + _MOST_SECONDS
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    # Python raises ArithmeticError or ValueError where machine code gives infinity or NaN.
    except (GivenUp, ArithmeticError, ValueError):
        for array, before in saved:
            array[...] = before
        raise GivenUp from None


def watched(callee: Callable[..., Any]) -> Callable[..., Any]:
    """The clock is read whenever one kernel calls another."""

    def call(*arguments: Any) -> Any:
        if time.monotonic() > _thread.deadline:
            raise GivenUp
        return callee(*arguments)

    return call


def _arrays(values: tuple[Any, ...]) -> Iterator[NDArray[Any]]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays(value)
