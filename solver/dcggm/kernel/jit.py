"""How this package compiles its functions. Numba is loaded when the first of them is called."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, cached_property, partial
from types import CodeType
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

        The cache's files are named after the function, so the name is made to change with all that goes into
        it.
        """
        _listen_for_compiling()
        self._function.__qualname__ = f"{self._function.__name__}_{self._fingerprint}"
        dispatcher = load("numba").njit(**_OPTIONS, **self._options)(self._function)
        if cached := getattr(dispatcher, "_cache", None):  # there is none under NUMBA_DISABLE_JIT
            cached.load_overload = partial(_load_unless_damaged, cached.load_overload, cached.flush)
        return dispatcher

    @cached_property
    def _fingerprint(self) -> str:
        """Of its code and options, and of the constants, tuple types and kernels that it names."""
        function = self._function
        parts: list[object] = [
            _OPTIONS | {"fastmath": sorted(_FAST_MATH)},
            self._options,
            function.__defaults__,
        ]
        codes = [function.__code__]
        for code in codes:
            codes += [own for own in code.co_consts if isinstance(own, CodeType)]
            parts += [
                code.co_code,
                code.co_names,
                [own for own in code.co_consts if not isinstance(own, CodeType)],
            ]
            parts += [
                _identity(own)
                for name in code.co_names
                if (own := function.__globals__.get(name)) is not self
            ]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:8]

    @property
    def _numba_type_(self) -> Any:
        """How Numba recognises this object when another kernel calls it."""
        return self.dispatcher._numba_type_


def _identity(value: Any) -> object:
    """What Numba compiles in, of a global. Modules and their functions have versions of their own."""
    if isinstance(value, _Kernel):
        return value._fingerprint
    if hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()
    return value if isinstance(value, int | float | str | tuple) else getattr(value, "_fields", None)


def _load_unless_damaged(
    load_overload: Callable[..., Any], forget: Callable[[], None], *arguments: Any
) -> Any:
    """None makes Numba compile afresh. A crash or a full disk may have left a file of the cache cut short."""
    try:
        return load_overload(*arguments)
    except Exception:
        forget()
        return None


@cache
def _listen_for_compiling() -> None:
    def on_start(listener: object, event: Any) -> None:
        if _unsaid and event.data["dispatcher"].py_func.__module__.startswith("dcggm."):
            print(_unsaid.pop(), file=sys.stderr, flush=True)

    events = load("numba.core.event")
    listener = type("Announcer", (events.Listener,), {"on_start": on_start, "on_end": lambda *_: None})
    # The event follows a miss in the cache, so code that is only loaded says nothing.
    events.register("numba:compile", listener())
