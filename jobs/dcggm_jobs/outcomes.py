"""What a job leaves behind: its result as JSON, ready to send, and its model as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats
from dcggm.errors import Notice
from dcggm.graph.elimination import log_determinant
from dcggm.graph.nodes import node_measures
from dcggm.graph.scores import Scorer
from dcggm.network import Network, Precision
from dcggm.options import Options
from dcggm_jobs.bundles import Bundle, to_json
from dcggm_jobs.problems import Conflict

LARGEST_INLINE_PRECISION = 500


@cache
def software_version() -> str:
    return version("dcggm")


def result_document(
    network: Network, options: Options, notices: Sequence[Notice] = (), *, centrality: bool = False
) -> dict[str, Any]:
    """The fields of `Result`, for `to_json`. `notices` go before the solver's own warnings."""
    return {
        "names": network.names,
        "n_samples": network.n_samples,
        "method": network.method,
        "n_edges": network.n_edges,
        "edges": [edge._asdict() for edge in network.edges],
        "nodes": node_measures(network, centrality=centrality),
        "precision_diagonal": network.sparse_precision.diagonal,
        "precision": network.precision if len(network.names) <= LARGEST_INLINE_PRECISION else None,
        "diagnostics": network.diagnostics,
        "selection": network.selection,
        "bootstrap": getattr(network, "bootstrap", None),
        "comparison": getattr(network, "comparison", None),
        "warnings": (*notices, *network.warnings),
        "settings": options,
        "seed": options.seed,
        "version": software_version(),
    }


@dataclass(frozen=True)
class Outcome:
    document: dict[str, Any]
    network: Network | None
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Anything else that a download or a plot should find without parsing the document."""

    def bundle(self) -> Bundle:
        meta: dict[str, Any] = {}
        arrays = {**self.arrays, "document": np.frombuffer(to_json(self.document), np.uint8)}
        if network := self.network:
            meta = {
                "names": network.names,
                "selection": network.selection,
                "correlation": network.correlation,
            }
            if len(network.names) > LARGEST_INLINE_PRECISION:
                # Too slow to work out whenever rows are scored.
                meta["log_determinant"] = log_determinant(network.sparse_precision)
            arrays |= network.sparse_precision._asdict()
            if network.mean is not None:
                arrays["mean"] = network.mean
        return Bundle(meta, arrays)


class Model(NamedTuple):
    names: tuple[str, ...]
    precision: Precision
    mean: Floats | None


class StoredOutcome(NamedTuple):
    bundle: Bundle

    @property
    def document(self) -> memoryview:
        return self.bundle.arrays["document"].data

    @property
    def model(self) -> Model:
        meta, arrays = self.bundle
        if "names" not in meta:
            raise Conflict("no_model", "This kind of job has no single fitted network. Read its result.")
        precision = Precision(*(arrays[name] for name in Precision._fields))
        return Model(tuple(meta["names"]), precision, arrays.get("mean"))

    @property
    def scorer(self) -> Scorer:
        model, meta = self.model, self.bundle.meta
        log_det = meta["log_determinant"] if "log_determinant" in meta else log_determinant(model.precision)
        return Scorer(*model, log_det, meta.get("correlation", "pearson"))
