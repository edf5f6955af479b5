"""What is kept of the posterior: a probability for every pair that was ever a candidate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcggm.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class InclusionProbabilities:
    keys: Ints
    """The candidate pairs, likeliest first. Pair (i, j) has the key i·p + j."""
    probabilities: Floats
    """Supposing that there is any edge at all."""
    expected_edges: float
    """Those too weak to be candidates included."""
    complete: bool = True
    """False if the work ran out while the graph was still growing."""
    any_edge: bool = True
    """Whether the correlations are too large to put down to chance."""

    @staticmethod
    def ranked(keys: Ints, probabilities: Floats) -> "InclusionProbabilities":
        order = np.argsort(-probabilities, kind="stable")
        return InclusionProbabilities(
            keys[order], probabilities[order].clip(0, 1), float(probabilities.sum())
        )

    def of(self, keys: Ints) -> Floats:
        """0 for a pair that was never a candidate."""
        known, probabilities = self._by_key
        places = np.searchsorted(known, keys)
        return np.where(known[places] == keys, probabilities[places], 0.0)

    def ranking(self, required: Ints) -> Ints:
        """The `required` pairs, and then the others from the likeliest down."""
        return np.concatenate((required, self.keys[~np.isin(self.keys, required, assume_unique=True)]))

    @cached_property
    def _by_key(self) -> tuple[Ints, Floats]:
        """With a last key that is above every pair's."""
        order = np.argsort(self.keys)
        return np.append(self.keys[order], np.iinfo(np.int64).max), np.append(self.probabilities[order], 0.0)
