"""What the solver needs to know of a sample."""

from dataclasses import dataclass
from typing import NamedTuple

from dcggm.arrays import Floats, Singles
from dcggm.errors import Notice


class DiscretizationNoise(NamedTuple):
    """The error that coarse scales add. It weighs more on a partial correlation than on a plain one."""

    noise: Floats
    """Its variance, over that of the variable behind the scale."""
    counted: float
    """The factor by which `effective_n` already allows for it."""

    @classmethod
    def of(cls, reliability: Floats) -> "DiscretizationNoise":
        return cls(1 / reliability - 1, float(reliability.mean()) ** 2)


@dataclass(frozen=True, kw_only=True)
class Moments:
    correlation: Floats
    """Fresh, exactly symmetric and not shrunk. Positive semi-definite, at the latest once shrunk."""
    scale: Floats
    mean: Floats | None
    effective_n: float | None
    rows_used: int | None
    missing: str | None
    """The policy that dealt with missing values, if there were any."""
    shrinkage: float
    """The intensity that the options ask for."""
    notices: tuple[Notice, ...]
    coarseness: DiscretizationNoise | None = None
    overlap: Singles | None = None
    """Each pair's effective n over `effective_n`, and at most 1. None if all pairs are alike."""
    saturated_shrinkage: float | None = None
    """For `refit` averaged, if the rows are not normal: the best shrinkage for the saturated model."""

    @property
    def repaired(self) -> bool:
        """Whether the correlations were indefinite, and had their negative eigenvalues raised."""
        return any(notice.code == "repaired" for notice in self.notices)

    @property
    def n_rows(self) -> float:
        """`effective_n` before any discount for coarse scales, for those that allow for them pair by pair."""
        return (self.effective_n or 0.0) / (self.coarseness.counted if self.coarseness else 1)
