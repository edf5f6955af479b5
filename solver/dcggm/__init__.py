"""Learn which variables are directly linked. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dcggm.errors import InputError
    from dcggm.estimators import SparsePrecision, SparsePrecisionSelector
    from dcggm.functions import fit, select
    from dcggm.network import Network
    from dcggm.synthetic import edge_scores, make_precision, sample_rows

__all__ = [
    "InputError",
    "Network",
    "SparsePrecision",
    "SparsePrecisionSelector",
    "edge_scores",
    "fit",
    "make_precision",
    "sample_rows",
    "select",
]

# Names load on first use, so that a process that only checks requests never imports the solver.
_MODULES = {
    "InputError": "errors",
    "Network": "network",
    "SparsePrecision": "estimators",
    "SparsePrecisionSelector": "estimators",
    "edge_scores": "synthetic",
    "fit": "functions",
    "make_precision": "synthetic",
    "sample_rows": "synthetic",
    "select": "functions",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'dcggm' has no attribute {name!r}")
    return getattr(import_module(f"dcggm.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
