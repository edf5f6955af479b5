"""`ebic` (Foygel and Drton, 2010): an edge costs log n + 4γ log p."""

import math

from dcggm.criteria.bic import Bic


class Ebic(Bic):
    label = "EBIC (lower is better)"
    follows_qgraph = True

    def price(self) -> float:
        return super().price() + 4 * self.options.gamma * math.log(self.n_variables)


CRITERION = Ebic
