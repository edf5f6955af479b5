"""From a sample to the correlation matrix that the solver works on."""

from dcggm.moments.estimate import estimate_moments
from dcggm.moments.held_out import held_out_moments
from dcggm.moments.summary import Moments

__all__ = ["Moments", "estimate_moments", "held_out_moments"]
