"""`glasso`: the graphical lasso, with λ on every entry."""

import numpy as np

from dcggm.kernel.objective import objective
from dcggm.methods.base import Fit
from dcggm.methods.grid import PENALTIES_PER_HUNDREDFOLD, Grid, Spacing
from dcggm.methods.penalised import Penalised
from dcggm.search.penalty_bisection import best_fit

# Up to here a whole path takes milliseconds, and bisection's dense steps beat the kernel's active sets.
# A bad value shows in the speed part of `benchmarks.uncertainty`.
_FEW_VARIABLES = 60


class Glasso(Penalised):
    matrices = 4
    scanning = "glasso_wide"

    @classmethod
    def usual_grid(cls, spacing: Spacing, sparsest: float, n_variables: int, allowed_edges: int) -> Grid:
        grid = super().usual_grid(spacing, sparsest, n_variables, allowed_edges)
        if spacing != "qgraph":
            return grid
        return Grid(grid.values[:PENALTIES_PER_HUNDREDFOLD], exhaustive=n_variables <= _FEW_VARIABLES)

    def fit_with_edge_penalty(self, n_samples: float, edge_penalty: float, spacing: Spacing) -> Fit | None:
        problem, options = self.problem, self.options
        constrained = len(problem.required) + len(problem.forbidden)
        if (
            options.grid is not None
            or options.penalize_diagonal
            or constrained
            or problem.size > _FEW_VARIABLES
        ):
            return None
        penalties = self.grid(spacing).values
        best, fitted = best_fit(problem.correlation, problem.units, penalties, float(n_samples), edge_penalty)
        if best < 0:
            return None
        precision = fitted.rescaled(problem.units)
        value = objective(problem.covariance(), precision)
        return Fit(precision, value, details={"penalty": float(penalties[best])}) if value < np.inf else None


METHOD = Glasso
