"""Two groups' rows in one matrix, rid of differences that are not in their networks."""

from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Floats
from dcggm.moments.kinds import KINDS
from dcggm.moments.standard import find_gaps, standardise
from dcggm.options import Options
from dcggm.table.sample import Sample


def pooled(groups: Sequence[Sample], options: Options) -> Sample:
    """Mixing groups with different means or spreads would create links that neither of them has."""
    matrix = np.concatenate(_aligned([group.matrix for group in groups], options))
    return Sample(matrix, "data", groups[0].names, len(matrix))


def _aligned(groups: list[Floats], options: Options) -> list[Floats]:
    if options.correlation == "polychoric":
        return groups  # shifting one group would split every level in two
    scores = [KINDS[options.correlation].scores(values, values) for values in groups]
    # Without `standardize` the spreads bear on the network, and so they stay.
    spreads = [standardise(values, find_gaps(values)).scale for values in groups]
    if options.standardize:
        spreads = [np.mean(spreads, axis=0)] * len(groups)
    return [
        np.where(np.isnan(values), np.nan, standardise(values, find_gaps(values)).scores * spread)
        for values, spread in zip(scores, spreads, strict=True)
    ]
