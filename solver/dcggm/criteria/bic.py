"""`bic`: an edge costs log n."""

import math

from dcggm.criteria.aic import Aic


class Bic(Aic):
    label = "BIC (lower is better)"

    def price(self) -> float:
        return math.log(self.n_samples)


CRITERION = Bic
