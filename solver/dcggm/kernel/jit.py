"""How this package compiles its functions."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL."""
    return _cached(function)


def inner(function: Function) -> Function:
    """The same for a function that only compiled code calls, and that allocates nothing.

    It counts no references to its arrays, which would cost more than a small column's arithmetic.
    """
    return _cached(function, _nrt=False, no_cpython_wrapper=True)


def _cached(function: Function, **options: bool) -> Function:
    """Numba checks only a function's own file, so after an upgrade it would keep the old code of callees.

    The cache's files are named after the function, so the name is made to change with any kernel.
    """
    function.__qualname__ += f"_{_fingerprint()}"
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@cache
def _fingerprint() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    # The kernels import this module, which by naming itself here counts too.
    return hashlib.sha256(b"".join(text for text in sources if b"kernel.jit" in text)).hexdigest()[:8]
