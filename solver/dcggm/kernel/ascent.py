"""Repeated sweeps, with the over-relaxation tuned to the rate of convergence that is seen."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.kernel.box import Box, interior_point
from dcggm.kernel.columns import Columns
from dcggm.kernel.jit import compiled, inlined
from dcggm.kernel.sweep import sweep

# A bad value here shows in `benchmarks.speed --parts glasso`.

# Overshooting speeds up a slow problem and makes a quick one oscillate. At 2 the sweeps diverge.
_FIRST_RELAXATION = 1.3
_MAX_RELAXATION = 1.95
# Sweeps between tunings: fewer adapt sooner, from a noisier rate.
_TUNING_PERIOD = 6
# Up to p = _SMALL_SIZE, overshoot only once a sweep keeps the share _SLOW of the last one's progress.
_SMALL_SIZE = 64
_SLOW = 0.05
# Columns are solved only this much more exactly than the last sweep moved W.
_INNER_SHARE = 1e-3


@compiled
def ascend(
    box: Box, dual: Floats, columns: Columns, tolerance: float, progress: float, max_sweeps: int
) -> tuple[Columns, float, int]:
    """Sweep until one raises log det W by about `tolerance` or less; `progress` guesses the first.

    `dual` may start outside the box, as a neighbouring problem's answer does. If that costs it its
    definiteness, it starts again from inside. Returns the columns, the last sweep's progress
    (infinite if the box holds no definite matrix) and the number of sweeps.
    """
    relaxation, inner_share, restarted = 1.0, _INNER_SHARE, False
    earlier = np.inf
    for count in range(1, max_sweeps + 1):
        # Over-relaxation amplifies the columns' errors.
        inner = inner_share * min(progress, 0.01 * len(dual)) * min(1.0, 3 * (2 - relaxation) ** 3)
        columns, moved = sweep(box, dual, columns, inner, relaxation)
        if moved == np.inf:
            if restarted or count == max_sweeps:
                return columns, moved, count
            interior_point(box, dual)
            relaxation, inner_share, restarted = 1.0, 1e-12, True
            continue
        if moved <= tolerance:
            return columns, moved, count
        if relaxation == 1.0:
            # Overshooting would only slow down a small problem that converges quickly as it is.
            if len(dual) > _SMALL_SIZE or (count > 1 and moved > _SLOW * progress):
                relaxation = _FIRST_RELAXATION
        elif count % _TUNING_PERIOD == 0 and earlier < np.inf:
            relaxation = _tuned(relaxation, (moved / earlier) ** (1 / _TUNING_PERIOD))
        elif count % _TUNING_PERIOD == _TUNING_PERIOD // 2:
            earlier = moved
        progress = moved
    return columns, progress, max_sweeps


@inlined
def _tuned(relaxation: float, rate: float) -> float:
    """Young's optimal relaxation, from the factor by which a sweep cuts the error."""
    if not (relaxation - 1) ** 0.6 < rate < 1:
        return relaxation
    plain_rate = (rate + relaxation - 1) ** 2 / (rate * relaxation**2)
    return min(2 / (1 + float(np.sqrt(max(1 - plain_rate, 0.0)))), _MAX_RELAXATION)
