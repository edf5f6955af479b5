"""`ebic` (Foygel and Drton, 2010): n·objective + edges·(log n + 4γ log p)."""

import math

from dcggm.criteria.bic import Bic
from dcggm.options import Options

# Below this, the edges that each variable gets by chance grow quickly with the number of variables.
_SPARSE_GAMMA = 0.25


class Ebic(Bic):
    label = "EBIC (lower is better)"
    spacing = "qgraph"

    @classmethod
    def suits_scans(cls, options: Options) -> bool:
        return options.gamma >= _SPARSE_GAMMA

    def edge_penalty(self) -> float:
        return super().edge_penalty() + 4 * self.options.gamma * math.log(self.n_variables)


CRITERION = Ebic
