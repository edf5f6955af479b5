"""The probability that a pair differs between groups.

    P(differs) = 1 − P(no group has it) − P(every group has it)·P(τ = 0 | every group has it)

The last is from a random-effects meta-analysis of the groups' estimates, which needs no grid of sizes. The
law of τ is learnt from the pairs that every group has.
"""

import numpy as np

from dcggm.arrays import Floats
from dcggm.posterior.estimates import PairEstimates
from dcggm.posterior.sharing import Sharing, SharingModel, normalised

# The values of τ, the standard deviation of an edge's size between groups.
_SPREADS = (0.0, 0.05, 0.1, 0.2, 0.4)
# The pairs that are added at each of them.
_PSEUDOCOUNTS = (4.0, 0.25, 0.25, 0.25, 0.25)
_EM_STEPS = 50


def difference_probabilities(
    model: SharingModel, pairs: PairEstimates, sharing: Sharing, logs: Floats
) -> Floats:
    nowhere, everywhere = normalised(logs), normalised(logs)
    for group, conformity in enumerate(sharing.conformity.tolist()):
        factors, own = model.factors(pairs.column(group)), model.background(sharing, group)[-1]
        prior = np.append(conformity * model.transitions[:, -1] + (1 - conformity) * own, own)
        lacks = prior * factors[:, -1:] / model.terms(factors, sharing, group)
        nowhere *= lacks
        everywhere *= 1 - lacks
    held = everywhere.sum(axis=1).clip(0, 1)
    return np.asarray(1 - nowhere.sum(axis=1) - held * _same_size(pairs, held)).clip(0, 1)


def _same_size(pairs: PairEstimates, weights: Floats) -> Floats:
    likelihoods = normalised(np.column_stack([_restricted_likelihood(pairs, own) for own in _SPREADS]))
    shares = np.array(_PSEUDOCOUNTS)
    for _ in range(_EM_STEPS):
        shares = shares * ((weights / (likelihoods @ shares)) @ likelihoods) + _PSEUDOCOUNTS
    # However many other pairs vary in size, only its own estimates can make that likely of this one.
    shares[0] = max(shares[0], shares[1:].sum())
    return np.asarray(likelihoods[:, 0] * shares[0] / (likelihoods @ shares))


def _restricted_likelihood(pairs: PairEstimates, spread: float) -> Floats:
    """Its logarithm, with the common size integrated out."""
    precisions = 1 / (1 / pairs.information + spread**2)
    total = precisions.sum(axis=1, keepdims=True)
    deviations = pairs.estimates - (precisions * pairs.estimates).sum(axis=1, keepdims=True) / total
    logs = (np.log(precisions) - precisions * deviations**2).sum(axis=1) - np.log(total[:, 0])
    return np.asarray(logs / 2)
