"""A problem that is too wide for its correlation matrix. It has the rows, and the pairs that scans found."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dcggm.arrays import Floats, Ints, Singles
from dcggm.methods.problem import Problem
from dcggm.moments.collinearity import COLLINEAR
from dcggm.precision import Precision, merged
from dcggm.search.regressions import products


@dataclass(frozen=True)
class WideProblem(Problem):
    """`correlation` is empty."""

    dense = False

    vectors: Singles
    """A row for each variable, of length 1, so that their products are the correlations."""
    pairs: Precision
    """The candidates, by rising key, with their correlations before any shrinkage."""
    start: Precision
    """The last graph that was found."""

    def with_candidates(self, keys: Ints, start: Precision) -> "WideProblem":
        keys = merged(keys, self.keys_of(self.required))
        i, j = np.divmod(keys, self.size)
        pairs = Precision(np.ones(self.size), i, j, products(self.vectors, i, j).clip(-1, 1))
        return replace(self, pairs=pairs, start=start)

    def correlations_at(self, keys: Ints) -> Floats:
        return self.pairs.values[np.searchsorted(self.pairs.keys, keys)] * (1 - self.shrinkage)

    def known_correlations(self) -> Iterator[Floats]:
        yield self.pairs.values

    def shrunk(self, shrinkage: float) -> "WideProblem":
        return replace(self, shrinkage=max(shrinkage, self.shrinkage))

    @property
    def duplicates(self) -> Precision:
        return self.pairs.keeping(np.abs(self.pairs.values) >= COLLINEAR)
