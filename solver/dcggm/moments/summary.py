"""What the solver needs to know of a sample."""

from dataclasses import dataclass

from dcggm.arrays import Floats
from dcggm.errors import Notice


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
