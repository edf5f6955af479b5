"""`aic` (Akaike, 1974): n·objective + 2·edges."""

from collections.abc import Sequence

from dcggm.methods.base import Fit, Fitter
from dcggm.options import Options
from dcggm.selection.criterion import Criterion, Score
from dcggm.selection.path import Point


class Aic(Criterion):
    label = "AIC (lower is better)"

    @classmethod
    def winner(cls, fitter: Fitter, n_samples: float) -> Fit | None:
        penalty = cls(fitter.options, fitter.problem.size, n_samples).edge_penalty()
        return fitter.fit_with_edge_penalty(n_samples, penalty, cls.spacing)

    @classmethod
    def least_gain(cls, options: Options, n_variables: int, n_samples: float) -> float:
        return cls(options, n_variables, n_samples).edge_penalty() / n_samples

    def edge_penalty(self) -> float:
        return 2.0

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        return Score(self.n_samples * full.objective + self.edge_penalty() * full.n_edges, full.n_edges)

    def clearly_more(self, n_edges: int) -> float:
        if not self.options.penalised:
            return super().clearly_more(n_edges)
        # A penalty holds new edges near zero, so the score can rise for a long way and then fall.
        return min(2 * n_edges + 3 * self.n_variables, self.n_variables * (self.n_variables - 1) / 2)


CRITERION = Aic
