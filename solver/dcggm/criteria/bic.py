"""`bic` (Schwarz, 1978): n·objective + edges·log n."""

import math

from dcggm.criteria.aic import Aic


class Bic(Aic):
    label = "BIC (lower is better)"

    def edge_penalty(self) -> float:
        return math.log(self.n_samples)


CRITERION = Bic
