"""Criteria that charge the likelihood a price per edge."""

import math
from collections.abc import Sequence

from dcggm.selection.path import Point
from dcggm.selection.rule import Rule, Score


class Aic(Rule):
    def price(self) -> float:
        return 2.0

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        return Score(self.n_samples * full.objective + self.price() * full.n_edges, full.n_edges)

    def clearly_more(self, n_edges: int) -> float:
        if not self.options.penalised:
            return super().clearly_more(n_edges)
        # A penalty holds new edges near zero, so the score can rise for a long way and then fall.
        return min(2 * n_edges + 3 * self.n_variables, self.n_variables * (self.n_variables - 1) / 2)


class Bic(Aic):
    def price(self) -> float:
        return math.log(self.n_samples)


class Ebic(Bic):
    def price(self) -> float:
        return super().price() + 4 * self.options.gamma * math.log(self.n_variables)
