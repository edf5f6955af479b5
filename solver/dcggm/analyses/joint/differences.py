"""The pairs that differ between the groups, with two guards against differences that are not there.

The groups' samplers may settle on different ones of several rival edges. So each pair is also tested in one
graph for all the groups, the pool's, and gets the lower of its two probabilities.

Among rows that are far from normal, an estimate varies more from sample to sample. With x and y the
standardised residuals of a pair's ends, and c their correlation, its information is divided by

    φ = mean (x·y − c·(x² + y²)/2)² / (1 − c²)²
"""

from collections.abc import Iterator, Sequence

import numpy as np

from dcggm.analyses.joint.result import Difference
from dcggm.analyses.joint.rounds import Learnt, Visit
from dcggm.arrays import Floats, Ints
from dcggm.columns.standard import standardise
from dcggm.driver.moments import options_for_moments
from dcggm.moments.kinds import KINDS
from dcggm.network import Network
from dcggm.options import Options
from dcggm.posterior.differences import difference_probabilities
from dcggm.posterior.estimates import PairEstimates
from dcggm.posterior.sharing import SharingModel
from dcggm.precision import Precision
from dcggm.support.control import Control
from dcggm.table.order import evenly
from dcggm.table.sample import Sample

# In all the groups together.
_MOST_ROWS = 10_000
# Among normal rows, φ has the variance _NORMAL_VARIANCE/n. One such standard deviation is taken off.
_NORMAL_VARIANCE = 8


def differences(
    networks: Sequence[Network],
    adjusted: Sequence[Sample],
    options: Options,
    shared: Precision,
    pool: Visit,
    learnt: Learnt,
    in_common: Sequence[PairEstimates],
) -> Iterator[Difference]:
    """The likeliest first. `in_common` has each group's estimates in the pool's graph.

    `shared` is the shared network, on the scale of correlations.
    """
    names, keys = networks[0].names, learnt.pairs.keys
    model, factors = (
        SharingModel(len(names), len(networks), pool.n_samples, Control()),
        _dispersion(adjusted, options, shared, keys),
    )
    probabilities = np.ones(len(keys))
    for pairs in (learnt.pairs, PairEstimates.side_by_side(in_common, keys)):
        pairs = pairs._replace(information=pairs.information / factors[:, None])
        own = difference_probabilities(model, pairs, *model.learn(pairs, learnt.lowering, learnt.sharing))
        probabilities = np.minimum(probabilities, own)
    values = np.column_stack([own.sparse_precision.partial_correlations_at(keys) for own in networks])
    for place in np.lexsort((-np.ptp(values, axis=1), -probabilities.round(6))).tolist():
        i, j = divmod(int(keys[place]), len(names))
        yield Difference(names[i], names[j], i, j, float(probabilities[place]), tuple(values[place].tolist()))


def _dispersion(groups: Sequence[Sample], options: Options, shared: Precision, keys: Ints) -> Floats:
    """φ for these pairs, and at least 1. `groups` are adjusted. A covariance or a nominal node gives 1."""
    first = groups[0]
    numeric = np.flatnonzero(~np.isin(first.names, [own.name for own in first.categories]))
    factors = np.ones((first.n_variables,) * 2)
    if first.kind == "data" and len(numeric) > 1:
        share = _MOST_ROWS / sum(len(own.matrix) for own in groups)
        scores = np.concatenate([_scores(own, numeric, share, options) for own in groups])
        residuals, n = standardise(scores @ shared.restricted(numeric).dense(), None).scores, len(scores)
        squares = residuals**2
        c, even, odd = (
            residuals.T @ residuals / n,
            squares.T @ squares / n,
            (squares * residuals).T @ residuals / n,
        )
        variance = (
            even - c * (odd + odd.T) + c**2 * (even.diagonal() + 2 * even + even.diagonal()[:, None]) / 4
        )
        factors[np.ix_(numeric, numeric)] = variance / np.maximum(1 - c**2, 1e-6) ** 2 - np.sqrt(
            _NORMAL_VARIANCE / n
        )
    return np.maximum(factors.ravel()[keys], 1)


def _scores(rows: Sample, columns: Ints, share: float, options: Options) -> Floats:
    kept = evenly(np.arange(len(rows.matrix)), max(round(share * len(rows.matrix)), 2))
    values, correlation = (
        np.asarray(rows.matrix[kept][:, columns], np.float64),
        options_for_moments(rows, options).correlation,
    )
    kind = KINDS["pearson" if correlation == "pearson" else "nonparanormal"]
    return standardise(kind.scores(values, values, None), np.isnan(values)).scores
