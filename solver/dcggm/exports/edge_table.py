"""The edges as columns, with those that an analysis adds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dcggm.analyses.base import Columns
from dcggm.analyses.registry import analysis_in
from dcggm.arrays import Floats
from dcggm.precision import Precision


def edge_table(
    names: Sequence[str], precision: Precision, probabilities: Floats | None, result: Mapping[str, Any]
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
        columns = analysis.extend_edge_table(columns, result[analysis.name]["edges"])
    texts = np.array(names, object)
    return {"source": texts[columns["i"]], "target": texts[columns["j"]], **columns}
