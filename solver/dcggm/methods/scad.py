"""`scad`: the full penalty up to a pilot entry of λ, falling linearly to none at 3.7λ."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.methods.problem import FEW_ROWS, Problem, shrinkage_for_rank
from dcggm.methods.reweighted import Reweighted
from dcggm.options import Options

# Fan and Li's (2001) value.
_A = 3.7


class Scad(Reweighted):
    @classmethod
    def needed_shrinkage(cls, problem: Problem, n_samples: int | None, options: Options) -> float:
        # Some entries go unpenalised, so the penalty does not bound the likelihood.
        return shrinkage_for_rank(problem, n_samples, lambda rank: FEW_ROWS)

    def weights(self, penalty: float) -> Floats:
        return np.clip((_A - self.pilot / penalty) / (_A - 1), 0, 1)

    def silencing(self, size: Floats) -> Floats:
        return np.maximum(size, (self.pilot + (_A - 1) * size) / _A)


METHOD = Scad
