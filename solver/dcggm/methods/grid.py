"""The sparsities to try, from the empty graph toward the full one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcggm.arrays import Floats

# A bad value here shows in `benchmarks.accuracy --parts simulated`.

# Finer budgets come closer to the best size, at a fit each.
_BUDGET_GROWTH = 1.04
# A longer stride saves fits, and may step over a narrow minimum.
_STRIDE = 4
# Up to this many, trying every budget costs too little to save on.
_FEW_BUDGETS = 60
# qgraph's EBICglasso takes this many penalties, over a range of 100.
PENALTIES_PER_HUNDREDFOLD = 100


@dataclass(frozen=True)
class Grid:
    """Every `stride`th value is tried until the score turns, and then the ones around the best."""

    values: Floats
    stride: int = 1
    exhaustive: bool = False

    @property
    def coarse(self) -> list[int]:
        last = len(self.values) - 1
        return [*range(0, last, self.stride), last]

    def around(self, index: int) -> range:
        return range(max(index - self.stride + 1, 0), min(index + self.stride, len(self.values)))


def given_grid(values: Sequence[float], *, falling: bool) -> Grid:
    ascending = np.unique(np.asarray(values, float))
    return Grid(ascending[::-1] if falling else ascending, exhaustive=True)


def budget_grid(least: int, most: int) -> Grid:
    budgets = [0]
    while budgets[-1] < most - least:
        budgets.append(min(max(budgets[-1] + 1, round(budgets[-1] * _BUDGET_GROWTH)), most - least))
    return Grid(least + np.array(budgets, float), _STRIDE if most - least > _FEW_BUDGETS else 1)


def penalty_grid(largest: float, *, coarse: bool) -> Grid:
    count = PENALTIES_PER_HUNDREDFOLD
    return Grid(largest * 0.01 ** (np.arange(2 * count - 1) / (count - 1)), _STRIDE if coarse else 1)
