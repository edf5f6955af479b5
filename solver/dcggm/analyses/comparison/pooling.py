"""The groups' rows in one matrix, rid of differences that are not in their networks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dcggm.analyses.grouping import joined_labels
from dcggm.arrays import Floats
from dcggm.columns.standard import standardise
from dcggm.moments.kinds import KINDS
from dcggm.options import Options
from dcggm.preprocessing.rows import Rows
from dcggm.table.sample import Sample


def pooled(groups: Sequence[Sample], options: Options) -> Sample:
    """Mixing groups with different means or spreads would create links that none of them has."""
    matrix, parts = (
        np.concatenate(_aligned(groups, options)),
        [own for own in groups if isinstance(own, Rows)],
    )
    if len(parts) < len(groups):
        return Sample(matrix, "data", groups[0].names, len(matrix))

    def averaged(name: str) -> Any:
        values = [getattr(own, name) for own in parts]
        known = all(own is not None for own in values)
        return (
            sum(len(own.matrix) / len(matrix) * value for own, value in zip(parts, values, strict=True))
            if known
            else None
        )

    def joined(name: str) -> Any:
        return (
            None if getattr(parts[0], name) is None else np.concatenate([getattr(own, name) for own in parts])
        )

    return replace(
        parts[0],
        matrix=matrix,
        n_samples=len(matrix),
        source=np.arange(len(matrix)),
        subject=None,
        labels={
            name: joined_labels([own.labels[name] for own in parts], apart=name == options.subject)
            for name in parts[0].labels
        },
        ess_ratio=averaged("ess_ratio"),
        noise=averaged("noise"),
        **{name: joined(name) for name in ("position", "clock", "weights", "imputation")},
    )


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
