"""Learn which variables are directly linked. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dcggm.errors import InputError
    from dcggm.estimators import SparsePrecision, SparsePrecisionSelector
    from dcggm.functions import fit, select
    from dcggm.graph.graphml import to_graphml
    from dcggm.graph.nodes import node_measures
    from dcggm.graph.scores import score
    from dcggm.network import Network
    from dcggm.pictures import plot
    from dcggm.synthetic import edge_scores, make_precision, sample_rows
    from dcggm.uncertainty.functions import bootstrap, compare

__all__ = [
    "InputError",
    "Network",
    "SparsePrecision",
    "SparsePrecisionSelector",
    "bootstrap",
    "compare",
    "edge_scores",
    "fit",
    "make_precision",
    "node_measures",
    "plot",
    "sample_rows",
    "score",
    "select",
    "to_graphml",
]

# Names load on first use, so that a process that only checks requests never imports the solver.
_MODULES = {
    "InputError": "errors",
    "Network": "network",
    "SparsePrecision": "estimators",
    "SparsePrecisionSelector": "estimators",
    "bootstrap": "uncertainty.functions",
    "compare": "uncertainty.functions",
    "edge_scores": "synthetic",
    "fit": "functions",
    "make_precision": "synthetic",
    "node_measures": "graph.nodes",
    "plot": "pictures",
    "sample_rows": "synthetic",
    "score": "graph.scores",
    "select": "functions",
    "to_graphml": "graph.graphml",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("dcggm")
    if name not in _MODULES:
        raise AttributeError(f"module 'dcggm' has no attribute {name!r}")
    return getattr(import_module(f"dcggm.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
