"""What every method offers."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.errors import Notice, UnboundedError
from dcggm.kernel.objective import objective
from dcggm.kernel.solution import Solution
from dcggm.network import Precision


@dataclass(frozen=True)
class Fit:
    """A solution on the scale that was solved."""

    precision: Precision
    objective: float
    converged: bool = True
    iterations: int = 0
    details: dict[str, Any] = field(default_factory=dict)
    """Further fields of `Diagnostics`."""
    notices: tuple[Notice, ...] = ()

    @staticmethod
    def of(solution: Solution, covariance: Floats, **details: Any) -> "Fit":
        precision = solution.precision.keeping(solution.precision.values != 0)
        value = objective(covariance, precision)
        if not np.isfinite(value):
            raise UnboundedError
        details["duality_gap"] = solution.gap if np.isfinite(solution.gap) else None
        return Fit(precision, value, solution.converged, solution.sweeps, details)


class Method(Protocol):
    """A solver for one problem. Sparsity is a penalty or a budget, whichever the method takes."""

    def fit(self, sparsity: float, hint: Ints | None = None) -> Fit:
        """The best fit it can give. `hint` has the keys of a graph that is known to be good."""

    def step(self, sparsity: float) -> Fit:
        """A quicker fit for a path, starting from the previous one, which was sparser."""

    def resume(self, keys: Ints | None) -> None:
        """Start the next step from this graph, or from nothing."""
