"""The maximum likelihood on a given graph, to the accuracy a search needs."""

from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.ascent import ascend
from dcggm.kernel.box import Box
from dcggm.kernel.columns import to_columns, to_precision
from dcggm.kernel.objective import objective
from dcggm.precision import Precision

# Bounds the time lost on a nearly singular graph; fewer would misjudge its moves. See `benchmarks.speed
# --parts dc_stocks`.
_MAX_SWEEPS = 300


class Graph(NamedTuple):
    """A graph with its fit. `objective` is that of `precision`, so never below the graph's best."""

    precision: Precision
    dual: Floats
    objective: float
    sweeps: int = 0

    @property
    def n_nodes(self) -> int:
        return len(self.precision.diagonal)


def refit(box: Box, precision: Precision, dual: Floats, tolerance: float) -> Graph:
    """Fit the edges of `precision`, overwriting `dual`. The objective is infinite if no fit exists."""
    columns, progress, sweeps = to_columns(precision), 1e3 * tolerance, 0
    for _ in range(6):
        columns, progress, count = ascend(box, dual, columns, tolerance, progress, _MAX_SWEEPS)
        sweeps += count
        if progress == np.inf:
            break
        precision = to_precision(columns)
        value = objective(box.covariance, precision)
        if value < np.inf:
            return Graph(precision, dual, value, sweeps)
        tolerance = 0.01 * progress
    return Graph(precision, dual, np.inf, sweeps)
