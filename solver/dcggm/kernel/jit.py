"""How this package compiles its functions. Numba is loaded when the first of them is called."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from dcggm.support.late import load

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinities keep their meaning: boxes use them.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "fastmath": _FAST_MATH,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_unsaid = ["dcggm is compiling its solver, which can take a minute. Later runs load it from a cache."]


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL."""
    return cast(Function, _Kernel(function))


def inner(function: Function) -> Function:
    """The same for a function that only compiled code calls, and that allocates nothing.

    It counts no references to its arrays, which would cost more than a small column's arithmetic.
    """
    return cast(Function, _Kernel(function, _nrt=False, no_cpython_wrapper=True))


def compile_silently() -> None:
    """For a process whose standard error is a structured log."""
    _unsaid.clear()


class _Kernel:
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self._function, self._options = function, options

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)

    @cached_property
    def dispatcher(self) -> Any:
        """Numba checks only a function's own file, so after an upgrade it would keep the old code of callees.

        The cache's files are named after the function, so the name is made to change with any kernel.
        """
        _listen_for_compiling()
        self._function.__qualname__ = f"{self._function.__name__}_{_fingerprint()}"
        return load("numba").njit(**_OPTIONS, **self._options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """How Numba recognises this object when another kernel calls it."""
        return self.dispatcher._numba_type_


@cache
def _listen_for_compiling() -> None:
    def on_start(listener: object, event: Any) -> None:
        if _unsaid and event.data["dispatcher"].py_func.__module__.startswith("dcggm."):
            print(_unsaid.pop(), file=sys.stderr, flush=True)

    events = load("numba.core.event")
    listener = type("Announcer", (events.Listener,), {"on_start": on_start, "on_end": lambda *_: None})
    # The event follows a miss in the cache, so code that is only loaded says nothing.
    events.register("numba:compile", listener())


@cache
def _fingerprint() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    # The kernels import this module, which by naming itself here counts too.
    return hashlib.sha256(b"".join(text for text in sources if b"kernel.jit" in text)).hexdigest()[:8]
