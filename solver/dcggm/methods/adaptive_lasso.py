"""`adaptive_lasso`: each entry's penalty is λ over the root of its pilot estimate."""

from functools import cached_property

import numpy as np

from dcggm.arrays import Floats
from dcggm.methods.reweighted import Reweighted

# The power that Shiratori and Takano compare against.
_GAMMA = 0.5


class AdaptiveLasso(Reweighted):
    @cached_property
    def _weights(self) -> Floats:
        return np.maximum(self.pilot, np.finfo(float).tiny) ** -_GAMMA

    def weights(self, penalty: float) -> Floats:
        return self._weights

    def silencing(self, size: Floats) -> Floats:
        return size / self._weights


METHOD = AdaptiveLasso
