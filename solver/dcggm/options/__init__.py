"""What a caller may choose. The library, the command and the HTTP API all derive their options from here.

Nothing here imports NumPy, so that `dcggm --help` is instant.
"""

from dcggm.options.choices import Correlation, CriterionName, Method, Missing, ShrinkageRule
from dcggm.options.estimation import Options

__all__ = ["Correlation", "CriterionName", "Method", "Missing", "Options", "ShrinkageRule"]
