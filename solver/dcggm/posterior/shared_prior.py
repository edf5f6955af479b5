"""The prior of one group among several: what the other groups say of each pair.

    prior odds of a sign and size = P(that state | the others)/P(no edge | the others) · degree_factor ·
    2·P(sign)

The last two terms are those of the default prior.
"""

import math

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.methods.graph_space import GraphSpace
from dcggm.posterior.bayes_factors import N_SIZES
from dcggm.posterior.estimates import NO_INFORMATION, PairEstimates
from dcggm.posterior.pair_tests import PairTests
from dcggm.posterior.sharing import Sharing, SharingModel

# The values that a group's conformity may take.
_CONFORMITIES = (1.0, 0.75, 0.5, 0.25, 0.0)
# Any but the first must gain this much log-likelihood, and log(groups) more.
_DEPARTURE_COST = 2.0
# Keeps the odds finite.
_LEAST_DOUBT = 1e-9


def group_prior(
    model: SharingModel, group: int, factors: Floats, sharing: Sharing, logs: Floats
) -> tuple[float, Floats]:
    """The group's conformity, and P(state | the other groups) for each listed pair and last for any other."""
    others = model.without(group, factors, sharing, logs)
    common, best = others[:, :-1] @ model.transitions, (-math.inf, 1.0, factors)
    for conformity in _CONFORMITIES:
        trial = sharing._replace(conformity=np.full(len(sharing.conformity), conformity))
        background = model.background(trial, group)
        states = conformity * common + np.outer(1 - conformity * (1 - others[:, -1]), background)
        fit = np.log(np.einsum("es,es->e", states, factors)).sum()
        fit += (math.comb(model.n_variables, 2) - len(factors)) * math.log(background[-1])
        fit -= (conformity < 1) * (_DEPARTURE_COST + math.log(len(sharing.conformity)))
        if fit > best[0]:
            best = fit, conformity, np.vstack([states, background])
    return best[1:]


class SharedPrior:
    """It keeps the estimates that it sees, for the other groups."""

    expected_edges = 0.0

    def __init__(
        self,
        model: SharingModel,
        space: GraphSpace,
        keys: Ints,
        states: Floats,
        constant: Bools,
        concordant: float,
    ) -> None:
        """`states` has a row for each of `keys`, and one for any other pair."""
        self._grid, self._space, self._constant = model.grid, space, space.in_search_order(constant)
        self._keys = np.append(keys, np.iinfo(np.int64).max)
        self._odds = (states[:, :-1] / np.maximum(states[:, -1:], _LEAST_DOUBT)).reshape(-1, 2, N_SIZES)
        self._concordant = concordant
        self.visits: list[PairEstimates] = []

    def update(self, tests: PairTests) -> Floats:
        self.visits.append(seen := PairEstimates.of(self._space, tests, self._constant))
        keys, varying = seen.keys, seen.information > NO_INFORMATION
        places = np.searchsorted(self._keys, keys)
        places[self._keys[places] != keys] = -1
        factors = self._grid.bayes_factors(tests.z, tests.information, tests.n_parameters)
        structure, tilt = seen.degree_factor * varying, (2 * self._concordant - 1) * tests.sign_concordance
        same, opposite = (
            np.einsum("ek,ek->e", self._odds[places, side ^ ~tests.positive], factors[:, side])
            * structure
            * prior
            for side, prior in enumerate((1 + tilt, 1 - tilt))
        )
        return np.asarray((same + opposite) / (1 + same + opposite))
