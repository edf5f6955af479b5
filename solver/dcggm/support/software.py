"""What a run is made with."""

from functools import cache
from importlib.metadata import version
from platform import python_version


@cache
def software() -> tuple[str, ...]:
    ours, *others = (f"{name} {version(name)}" for name in ("dcggm", "NumPy", "SciPy", "Numba"))
    return (ours, f"Python {python_version()}", *others)
