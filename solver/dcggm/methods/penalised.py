"""`glasso`, `scad` and `adaptive_lasso`: minimise −log det Ω + tr(SΩ) + λ Σ weight_ij |Ω_ij|."""

from dataclasses import replace

import numpy as np

from dcggm.arrays import Ints
from dcggm.errors import Notice
from dcggm.kernel.box import PLAIN, make_box
from dcggm.kernel.solution import Solution, solve_saturated
from dcggm.kernel.solve import solve
from dcggm.methods.base import Fit
from dcggm.methods.penalties import PENALTIES
from dcggm.options import Options
from dcggm.plan import Control
from dcggm.problem import Problem

_PATH_TOLERANCE = 1e-10
_DESCENT = 0.7
_RESOLUTION = 1e-7
# This many sweeps mean a singular matrix, on which smaller penalties only cost more.
_STRUGGLING = 2000


class Penalised:
    def __init__(self, problem: Problem, options: Options, control: Control) -> None:
        self._covariance = problem.covariance()
        self._marks = problem.marks()
        self._penalty = PENALTIES[options.method](problem)
        self._penalize_diagonal = options.penalize_diagonal
        self._allowed_edges = problem.allowed_edges
        self._control = control
        self._last: Solution | None = None

    def fit(self, sparsity: float, hint: Ints | None = None) -> Fit:
        self._last = None
        return self._solve(sparsity, rough=0.0)

    def step(self, sparsity: float) -> Fit:
        return self._solve(sparsity, rough=_PATH_TOLERANCE)

    def resume(self, keys: Ints | None) -> None:
        """A convex problem has one answer, so the last solution is as good a start as any."""

    def largest_penalty(self) -> float:
        """The least λ at which no edge enters, required ones aside."""
        needed = self._penalty.silencing(np.abs(self._covariance))
        np.fill_diagonal(needed, 0)
        if self._marks.size:
            needed[self._marks != PLAIN] = 0
        # The margin keeps rounding from letting the first edge in.
        return float(needed.max()) * (1 + 1e-12) or 1.0

    def fit_budget(self, budget: int) -> Fit:
        """Search λ for a graph of `budget` edges, or else the densest one seen below that."""
        high = self.largest_penalty()
        while (best := self.fit(high)).precision.n_edges > budget:
            high *= 2
        low, floor = 0.0, high * _RESOLUTION
        while best.precision.n_edges < min(budget, self._allowed_edges) and high > max(
            floor, low * (1 + _RESOLUTION)
        ):
            penalty = float(np.sqrt(low) * np.sqrt(high)) if low else high * _DESCENT
            trial = self._solve(penalty, rough=0.0)
            if trial.iterations > _STRUGGLING and not low:
                break
            if trial.precision.n_edges > budget:
                low = penalty
            else:
                high = penalty
                best = trial if trial.precision.n_edges >= best.precision.n_edges else best
        if best.precision.n_edges >= min(budget, self._allowed_edges):
            return best
        message = (
            f"No penalty gives exactly {budget} edges, so the result has {best.precision.n_edges}. "
            "Method `dc` controls the number of edges directly."
        )
        return replace(best, notices=(*best.notices, Notice("budget_not_reached", message)))

    def _solve(self, penalty: float, rough: float) -> Fit:
        start, self._last = self._last, None
        if penalty == 0 and not self._marks.size:
            solution = solve_saturated(self._covariance)
        else:
            weights = self._penalty.weights(penalty) if penalty else None
            on_diagonal = penalty * self._penalize_diagonal * (1.0 if weights is None else weights.diagonal())
            box = make_box(
                self._covariance, penalty, diagonal_penalty=on_diagonal, weights=weights, marks=self._marks
            )
            solution = solve(box, self._control, start, rough=rough)
        fit = Fit.of(solution, self._covariance, penalty=penalty)
        self._last = solution
        return replace(fit, notices=self._penalty.notices) if self._penalty.notices else fit
