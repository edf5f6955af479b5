"""What every step of preprocessing offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from dcggm.arrays import Bools
from dcggm.errors import Notice
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.support.wording import listed, quoted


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
