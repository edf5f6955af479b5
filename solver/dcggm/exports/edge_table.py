"""The edges as columns, with those that an analysis adds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dcggm.analyses.base import Columns
from dcggm.analyses.registry import analysis_in
from dcggm.arrays import Floats
from dcggm.precision import Precision
from dcggm.preprocessing.mixed_model import MixedModel


def edge_table(
    names: Sequence[str],
    precision: Precision,
    probabilities: Floats | None,
    result: Mapping[str, Any],
    mixed: MixedModel | None,
) -> Columns:
    """`result` is the JSON of the result, or of as much as an analysis added to it. NaN is an empty cell."""
    columns: Columns = {
        "i": precision.i,
        "j": precision.j,
        "precision": precision.values,
        "partial_correlation": precision.partial_correlations(),
    }
    if probabilities is not None:
        columns["probability"] = probabilities
    if analysis := analysis_in(result):
        columns = analysis.extend_edge_table(columns, result[analysis.name].get("edges", ()))
    if mixed:
        columns["signed"] = mixed.signed(columns["i"], columns["j"])
        levels = [
            mixed.levels(edge_i, edge_j) for edge_i, edge_j in zip(precision.i, precision.j, strict=True)
        ]
        columns["levels"] = np.array(levels + [None] * (len(columns["i"]) - len(levels)), object)
    texts = np.array(names, object)
    return {"source": texts[columns["i"]], "target": texts[columns["j"]], **columns}
