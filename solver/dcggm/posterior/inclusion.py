"""What is kept of the posterior: a probability for every pair that was ever a candidate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.posterior.sizes import Sizes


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
    visits: Floats | None = None
    """A column for each pair: the share of the graphs in which it was tested, and then its `Sizes.sums`."""

    @staticmethod
    def ranked(keys: Ints, probabilities: Floats) -> "InclusionProbabilities":
        order = np.argsort(-probabilities, kind="stable")
        return InclusionProbabilities(
            keys[order], probabilities[order].clip(0, 1), float(probabilities.sum())
        )

    def of(self, keys: Ints) -> Floats:
        """0 for a pair that was never a candidate."""
        return np.append(self.probabilities, 0.0)[self._places(keys)]

    def share_tested(self, keys: Ints) -> Floats:
        shares = np.ones(len(self.keys)) if self.visits is None else self.visits[0]
        return np.append(shares, 0.0)[self._places(keys)]

    def sizes_of(self, keys: Ints) -> tuple[Bools, Sizes]:
        """Which of these pairs have a size from the sampler, and those sizes."""
        sums = np.zeros((4, len(self.keys))) if self.visits is None else self.visits[1:]
        places = self._places(keys)
        known = np.append(sums[0], 0.0)[places] > 0
        return known, Sizes.pooled(sums[:, places[known]])

    def best_f1_size(self, hits: Floats) -> int:
        """The k with the highest expected F1 score, if the first k pairs hold `hits[k − 1]` real edges."""
        return int(np.append(-1, hits / (np.arange(1, len(hits) + 1) + self.expected_edges)).argmax())

    def ranking(self, required: Ints) -> Ints:
        """The `required` pairs, and then the others from the likeliest down."""
        return np.concatenate((required, self.keys[~np.isin(self.keys, required, assume_unique=True)]))

    def _places(self, keys: Ints) -> Ints:
        """−1 for a pair that was never a candidate."""
        known, order = self._by_key
        places = np.searchsorted(known, keys)
        return np.where(known[places] == keys, order[places], -1)

    @cached_property
    def _by_key(self) -> tuple[Ints, Ints]:
        """With a last key that is above every pair's."""
        order = np.argsort(self.keys)
        return np.append(self.keys[order], np.iinfo(np.int64).max), np.append(order, -1)
