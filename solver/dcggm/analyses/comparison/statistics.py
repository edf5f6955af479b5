"""The test statistics of a comparison, and their p-values from its permutations.

Every two groups form a contrast. Its differences are multiplied by √(n_a·n_b/(n_a + n_b)), so that small
groups do not decide the overall test. Each is also held against every permutation's largest difference, which
corrects for testing all pairs and contrasts at once (Westfall and Young's single-step method).
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from dcggm.analyses.comparison.result import Contrast, EdgeDifference
from dcggm.arrays import Floats, Ints
from dcggm.precision import Precision, merged

# Differences this close are equal but for the solver's tolerance, and a tie counts against significance.
TIE = 1e-6


class Weights(NamedTuple):
    """Several networks' partial correlations on the same pairs, with a row for each network."""

    keys: Ints
    values: Floats

    @staticmethod
    def of(networks: Sequence[Precision], keys: Ints | None = None) -> "Weights":
        """On the given pairs, or else on those that are an edge in any."""
        keys = merged(*(own.keys for own in networks)) if keys is None else keys
        return Weights(keys, np.array([own.partial_correlations_at(keys) for own in networks]))

    @property
    def sizes(self) -> Floats:
        """By contrast and pair."""
        return np.abs([first - second for first, second in combinations(self.values, 2)])

    @property
    def largest(self) -> Floats:
        return np.asarray(self.sizes.max(axis=1, initial=0))

    @property
    def strengths(self) -> Floats:
        return np.array(
            [first - second for first, second in combinations(np.abs(self.values).sum(axis=1), 2)]
        )

    def tested(self, scales: Floats) -> Floats:
        """The `sizes`, and with several contrasts a last row for the largest of them."""
        sizes = self.sizes
        return sizes if len(sizes) == 1 else np.vstack([sizes, (sizes * scales[:, None]).max(axis=0)])


def contrast_scales(sizes: Sequence[int]) -> Floats:
    scales = np.sqrt([first * second / (first + second) for first, second in combinations(sizes, 2)])
    return np.asarray(scales / scales.max())


class Permuted(NamedTuple):
    largest: Floats
    """By permutation and contrast, as is `strengths`."""
    strengths: Floats
    as_large: Ints
    """How many permutations reached each of the observed `Weights.tested`."""


def comparison_fields(
    observed: Weights, permuted: Permuted, scales: Floats, names: Sequence[str], levels: Sequence[str]
) -> dict[str, Any]:
    """Those of a `Comparison`."""
    largest, strongest = ((own * scales).max(axis=1) for own in permuted[:2])
    alone = (1 + permuted.as_large) / (1 + len(largest))
    adjusted = _p_values(observed.sizes * scales[:, None], largest)
    contrasts = [
        Contrast(
            first=levels[a],
            second=levels[b],
            max_difference=float(size),
            p_value=float(_p_values(size, permuted.largest[:, at])),
            adjusted_p_value=float(_p_values(size * scales[at], largest)),
            strength_difference=float(strength),
            strength_p_value=float(_p_values(abs(strength), permuted.strengths[:, at])),
            adjusted_strength_p_value=float(_p_values(abs(strength) * scales[at], strongest)),
            edges=_edges(observed._replace(values=observed.values[[a, b]]), alone[at], adjusted[at], names),
        )
        for at, ((a, b), size, strength) in enumerate(
            zip(combinations(range(len(levels)), 2), observed.largest, observed.strengths, strict=True)
        )
    ]
    several = len(contrasts) > 1
    strengths = [own.strength_difference for own in contrasts]
    return {
        "max_difference": max(own.max_difference for own in contrasts),
        "p_value": min(own.adjusted_p_value for own in contrasts),
        "strength_difference": max(map(abs, strengths)) if several else strengths[0],
        "strength_p_value": min(own.adjusted_strength_p_value for own in contrasts),
        "edges": _edges(observed, alone[-1], adjusted.min(axis=0), names),
        "contrasts": tuple(contrasts) * several,
    }


def _edges(
    weights: Weights, alone: Floats, adjusted: Floats, names: Sequence[str]
) -> tuple[EdgeDifference, ...]:
    order = np.argsort(-np.ptp(weights.values, axis=0), kind="stable")
    columns = (*np.divmod(weights.keys, len(names)), alone, adjusted, weights.values.T)
    return tuple(
        EdgeDifference(
            names[i],
            names[j],
            i,
            j,
            values[0],
            values[1],
            p_value,
            corrected,
            tuple(values) if len(values) > 2 else None,
        )
        for i, j, p_value, corrected, values in zip(
            *(column[order].tolist() for column in columns), strict=True
        )
        if any(values)
    )


def _p_values(observed: Floats | float, permuted: Floats) -> Floats:
    """The observed split counts as one of the permutations, so a p-value is never 0."""
    smaller = np.searchsorted(np.sort(permuted), observed - TIE)
    return np.asarray((1 + len(permuted) - smaller) / (1 + len(permuted)))
