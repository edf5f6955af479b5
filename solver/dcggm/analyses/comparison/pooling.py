"""Two groups' rows in one matrix, rid of differences that are not in their networks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dcggm.arrays import Floats
from dcggm.columns.standard import standardise
from dcggm.moments.kinds import KINDS
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.table.labels import Label, label_of
from dcggm.table.sample import Sample


def pooled(groups: Sequence[Sample], options: Options) -> Sample:
    """Mixing groups with different means or spreads would create links that neither of them has."""
    first, second = groups
    matrix = np.concatenate(_aligned(groups, options))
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
        labels={
            name: _both(own, second.labels[name], name == options.subject)
            for name, own in first.labels.items()
        },
        weights=_joined(first.weights, second.weights),
        imputation=_joined(first.imputation, second.imputation),
        ess_ratio=share * first.ess_ratio + (1 - share) * second.ess_ratio,
        noise=noise,
    )


def _joined(first: Any, second: Any) -> Any:
    return None if first is None else np.append(first, second)


def _both(first: Label, second: Label, apart: bool) -> Label:
    """If they are `apart`, the same value in both stands for two different levels."""
    if not (apart or first.levels or second.levels):
        return first._replace(values=np.append(first.values, second.values))
    texts = [
        f"{number * apart} {own.text(value)}"
        for number, own in enumerate((first, second))
        for value in own.values
    ]
    return label_of(texts)


def _aligned(groups: Sequence[Sample], options: Options) -> list[Floats]:
    if options.latent:
        return [group.matrix for group in groups]  # shifting one group would split every level in two
    scores, spreads = [], []
    for group in groups:
        values, weights = group.matrix, getattr(group, "weights", None)
        gaps = np.isnan(values)
        own = standardise(KINDS[options.correlation].scores(values, values, weights), gaps, weights)
        scores.append(np.where(gaps, np.nan, own.scores))
        spreads.append(standardise(values, gaps, weights).scale)
    # Without `standardize` the spreads bear on the network, and so they stay.
    if options.standardize:
        spreads = [np.mean(spreads, axis=0)] * len(groups)
    coded = np.isin(groups[0].names, [own.name for own in groups[0].categories])
    return [
        np.where(coded, group.matrix, own * spread)
        for group, own, spread in zip(groups, scores, spreads, strict=True)
    ]
