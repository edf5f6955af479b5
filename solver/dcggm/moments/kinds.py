"""The kinds of correlation. A new one is a line in `KINDS`."""

from collections.abc import Callable
from typing import NamedTuple

from dcggm.arrays import Floats
from dcggm.moments.ordinal import mixed_correlation, mixed_scores, ordinal_information
from dcggm.moments.ranks import kendall, kendall_information, normal_scores, spearman
from dcggm.options import Correlation


class Kind(NamedTuple):
    scores: Callable[[Floats, Floats, Floats | None], Floats]
    """Maps values (second) to a roughly normal scale, learnt from training values and their weights."""
    by_pairs: Callable[[Floats, Callable[[], None], Floats | None], Floats] | None = None
    """Estimates each pair alone, so it may be indefinite. Without it, the scores are correlated."""
    information: Callable[[Floats], Floats] | None = None
    """What an observation of each column is worth, beside a continuous one."""


KINDS: dict[Correlation, Kind] = {
    "pearson": Kind(lambda training, values, weights: values),
    "nonparanormal": Kind(normal_scores),
    "spearman": Kind(normal_scores, spearman),
    "kendall": Kind(normal_scores, kendall, kendall_information),
    "polychoric": Kind(mixed_scores, mixed_correlation, ordinal_information),
}
