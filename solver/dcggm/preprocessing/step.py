"""What every step of preprocessing offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.errors import Notice
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.support.wording import listed, quoted

Inverse: TypeAlias = Callable[[Floats, Floats, Ints], Floats]
"""Takes quantiles of cells back through a step.

It is given them by quantile, row and column; the standard normal value z of each quantile, rising; and which
of the step's own columns these are.
"""


class Applied(NamedTuple):
    rows: Rows
    inverse: Inverse
    noise: Floats | None = None
    """The variance of the error that the step put into each cell, for want of other rows."""


@dataclass(frozen=True, eq=False)
class Step(ABC):
    """Its fields are all that it learnt. `stored.py` lists those that a model keeps."""

    @classmethod  # noqa: B027
    def refuse(cls, rows: Rows, options: Options) -> None:
        """Raise `InputError` if the request is impossible. This must be cheap."""

    @classmethod
    def cost(cls, rows: Rows, options: Options) -> int:
        """The degrees of freedom that it is sure to take, known before it learns."""
        return 0

    @classmethod
    @abstractmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        """None if the options do not ask for it."""

    @abstractmethod
    def apply(self, rows: Rows) -> Rows:
        """To the rows that it learnt from, or to others. It may drop some."""

    def invertible(self, rows: Rows) -> Applied:
        """For predictions: as `apply` but with every row kept, and the way back."""
        return Applied(self.apply(rows), lambda values, z, columns: values)

    @abstractmethod
    def accounts(self) -> dict[str, str]:
        """What it did, in a sentence for each option that it served."""

    @property
    def spent(self) -> float:
        """The degrees of freedom that it took from each variable."""
        return 0

    @property
    def scale(self) -> str | None:
        """How it changes what the precision matrix is of."""
        return None

    def warnings(self) -> list[Notice]:
        """About what it did to the rows that it learnt from."""
        return []

    def doubts(self, rows: Rows) -> list[Notice]:
        """About applying it to these new rows."""
        return []


def named(names: Sequence[str], chosen: Bools, worst: Any = None) -> str:
    """The first few chosen variables, from the largest `worst` down."""
    columns = np.flatnonzero(chosen)
    if worst is not None:
        columns = columns[np.argsort(-worst[columns], kind="stable")]
    return listed([quoted(names[column]) for column in columns[:5].tolist()], len(columns))


def less_baseline(rows: Rows, baseline: Floats, variance: Floats | None = None) -> Applied:
    """`invertible`, for a step that subtracts a `baseline`. `variance` is that of the baseline's error."""

    def inverse(values: Floats, z: Floats, columns: Ints) -> Floats:
        if variance is not None and len(z) > 1:
            spread = (values[-1] - values[0]) / (z[-1] - z[0])
            values = values + z[:, None, None] * (np.sqrt(spread**2 + variance[:, columns]) - spread)
        return values + baseline[:, columns]

    return Applied(rows.holding(rows.matrix - baseline), inverse, variance)


def less_regression(step: Step, rows: Rows) -> Applied:
    """The same, if the baseline depends on none of the values."""
    return less_baseline(rows, -step.apply(rows.holding(np.zeros(rows.matrix.shape))).matrix)
