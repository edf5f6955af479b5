"""The penalties of the ℓ1 family, each as weights on the entries of a graphical lasso."""

from functools import cached_property

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import Notice
from dcggm.kernel.solution import invert
from dcggm.problem import Problem, rank

_SCAD_A = 3.7
_ADAPTIVE_GAMMA = 0.5
_PILOT_SHRINKAGE = 0.1


class Lasso:
    """λ on every entry."""

    def __init__(self, problem: Problem) -> None:
        self.notices: tuple[Notice, ...] = ()

    def weights(self, penalty: float) -> Floats | None:
        """What multiplies λ, entry by entry; None for all ones."""
        return None

    def silencing(self, size: Floats) -> Floats:
        """The least λ that gives each entry a penalty of `size`."""
        return size


class Reweighted(Lasso):
    """A penalty that is lighter where the pilot estimate S⁻¹ is large."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        shrinkage = 0.0
        if problem.shrinkage > problem.moments.shrinkage or rank(problem.correlation) < problem.size:
            shrinkage = _PILOT_SHRINKAGE
            message = (
                "The matrix is singular or nearly so, so the pilot estimate behind the weights comes from a "
                f"copy shrunk by {shrinkage:g}. More rows, or a larger `shrinkage`, would avoid that."
            )
            self.notices = (Notice("pilot_shrunk", message),)
        upper = np.abs(invert(problem.correlation, ridge=shrinkage / (1 - shrinkage)))
        self.pilot = np.maximum(upper, upper.T) / ((1 - shrinkage) * np.outer(problem.units, problem.units))


class Scad(Reweighted):
    def weights(self, penalty: float) -> Floats:
        return np.clip((_SCAD_A - self.pilot / penalty) / (_SCAD_A - 1), 0, 1)

    def silencing(self, size: Floats) -> Floats:
        return np.maximum(size, (self.pilot + (_SCAD_A - 1) * size) / _SCAD_A)


class AdaptiveLasso(Reweighted):
    @cached_property
    def _weights(self) -> Floats:
        return np.maximum(self.pilot, np.finfo(float).tiny) ** -_ADAPTIVE_GAMMA

    def weights(self, penalty: float) -> Floats:
        return self._weights

    def silencing(self, size: Floats) -> Floats:
        return size / self._weights


PENALTIES: dict[str, type[Lasso]] = {"glasso": Lasso, "scad": Scad, "adaptive_lasso": AdaptiveLasso}
