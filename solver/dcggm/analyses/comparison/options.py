"""The options of a comparison."""

from dataclasses import dataclass

from dcggm.analyses.options import Grouping
from dcggm.analyses.resampling.options import Resampling


@dataclass(kw_only=True, eq=False, repr=False)
class Comparing(Grouping, Resampling):
    pass
