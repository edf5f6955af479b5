"""The sparsities to try, from the empty graph toward the full one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcggm.arrays import Floats
from dcggm.options import Options

_BUDGET_GROWTH = 1.04
_STRIDE = 4
_FEW_BUDGETS = 60
# qgraph's EBICglasso takes this many penalties, over a range of 100.
_PENALTIES = 100
_FEW_VARIABLES = 60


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


def given_grid(values: Sequence[float], options: Options) -> Grid:
    ascending = np.unique(np.asarray(values, float))
    return Grid(ascending[::-1] if options.penalised else ascending, exhaustive=True)


def budget_grid(least: int, most: int) -> Grid:
    budgets = [0]
    while budgets[-1] < most - least:
        budgets.append(min(max(budgets[-1] + 1, round(budgets[-1] * _BUDGET_GROWTH)), most - least))
    return Grid(least + np.array(budgets, float), _STRIDE if most - least > _FEW_BUDGETS else 1)


def penalty_grid(largest: float, n_variables: int, options: Options) -> Grid:
    steps = largest * 0.01 ** (np.arange(2 * _PENALTIES - 1) / (_PENALTIES - 1))
    if options.method == "glasso" and options.criterion == "ebic":
        return Grid(steps[:_PENALTIES], exhaustive=n_variables <= _FEW_VARIABLES)
    # Only a held-out score is smooth enough in λ to be sampled coarsely.
    return Grid(steps, _STRIDE if options.criterion == "cv" else 1)
