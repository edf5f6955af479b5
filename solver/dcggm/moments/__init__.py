"""From a sample to the correlation matrix that the solver works on."""

from dcggm.moments.estimate import Moments, estimate_moments
from dcggm.moments.held_out import held_out_moments

__all__ = ["Moments", "estimate_moments", "held_out_moments"]
