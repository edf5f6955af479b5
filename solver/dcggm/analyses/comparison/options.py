"""The options of a comparison."""

from dataclasses import dataclass

from dcggm.analyses.resampling.options import Resampling
from dcggm.options.declaration import option


@dataclass(kw_only=True, eq=False, repr=False)
class Comparing(Resampling):
    by: str | None = option(
        None,
        "The column whose two values divide one input into the groups. It stays out of the network, and "
        "the value that sorts first makes the first group.",
    )
