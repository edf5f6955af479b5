"""Two groups' rows in one matrix, rid of differences that are not in their networks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcggm.arrays import Floats
from dcggm.columns.standard import find_gaps, standardise
from dcggm.moments.kinds import KINDS
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.table.sample import Sample


def pooled(groups: Sequence[Sample], options: Options) -> Sample:
    """Mixing groups with different means or spreads would create links that neither of them has."""
    first, second = groups
    matrix = np.concatenate(_aligned([first.matrix, second.matrix], options))
    if not (isinstance(first, Rows) and isinstance(second, Rows)):
        return Sample(matrix, "data", first.names, len(matrix))
    n, share = len(matrix), len(first.matrix) / len(matrix)
    noise = (
        None
        if first.noise is None or second.noise is None
        else share * first.noise + (1 - share) * second.noise
    )
    return replace(
        first,
        matrix=matrix,
        n_samples=n,
        source=np.arange(n),
        position=np.append(first.position, second.position),
        clock=np.append(first.clock, second.clock),
        subject=None,
        ess_ratio=share * first.ess_ratio + (1 - share) * second.ess_ratio,
        noise=noise,
    )


def _aligned(groups: list[Floats], options: Options) -> list[Floats]:
    if options.latent:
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
