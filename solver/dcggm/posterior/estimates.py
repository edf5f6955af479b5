"""Estimates of the pairs' partial correlations, averaged over the graphs that a sampler visits."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.methods.graph_space import GraphSpace
from dcggm.posterior.empirical_bayes import hub_terms
from dcggm.posterior.pair_tests import PairTests

# Of a pair about which a group says nothing. It keeps every division finite.
NO_INFORMATION = 1e-9


class PairEstimates(NamedTuple):
    """An estimate is ±z/√information. With several groups, every field but `keys` has a column for each."""

    keys: Ints
    estimates: Floats
    information: Floats
    n_parameters: Ints
    degree_factor: Floats
    indirect: Floats
    """From −1 to 1: the sign of the link that other paths make."""

    @staticmethod
    def of(space: GraphSpace, tests: PairTests, constant: Bools) -> "PairEstimates":
        """Nothing is known of a pair with a `constant` end."""
        keys, varying = space.keys_of(tests.pairs.keys), ~(constant[tests.pairs.i] | constant[tests.pairs.j])
        sign = np.where(tests.positive, 1.0, -1.0)
        estimates = sign * tests.z * varying / np.sqrt(tests.information)
        information = np.where(varying, tests.information, NO_INFORMATION)
        sizes, indirect = np.broadcast_to(tests.n_parameters, len(keys)), sign * tests.sign_concordance
        return PairEstimates(keys, estimates, information, sizes, hub_terms(tests)[1], indirect)

    @staticmethod
    def averaged(visits: Sequence["PairEstimates"]) -> "PairEstimates":
        """After a burn-in. Where a pair was no candidate, its estimate counts as 0."""
        visits = visits[len(visits) // 3 :]
        keys, *fields = map(np.concatenate, zip(*visits, strict=True))
        keys, position, counts = np.unique(keys, return_inverse=True, return_counts=True)
        means: list[Any] = [np.bincount(position, own) / counts for own in fields]
        means[0] *= counts / len(visits)
        return PairEstimates(keys, *(mean.astype(own.dtype) for mean, own in zip(means, fields, strict=True)))

    @staticmethod
    def side_by_side(groups: Sequence["PairEstimates"], keys: Ints) -> "PairEstimates":
        _, *columns = zip(*(own.at(keys) for own in groups), strict=True)
        return PairEstimates(keys, *map(np.column_stack, columns))

    @property
    def z(self) -> Floats:
        return np.asarray(self.estimates * np.sqrt(self.information))

    def at(self, keys: Ints) -> "PairEstimates":
        """A pair that was never a candidate had a small z-score, which is taken as 0."""
        places = np.searchsorted(self.keys, keys)
        places[np.append(self.keys, -1)[places] != keys] = -1
        usual = (0.0, np.median(self.information) if len(self.keys) else NO_INFORMATION, 1, 1.0, 0.0)
        return PairEstimates(keys, *(np.append(*own)[places] for own in zip(self[1:], usual, strict=True)))

    def column(self, group: int) -> "PairEstimates":
        return PairEstimates(self.keys, *(cast(Any, own[:, group]) for own in self[1:]))
