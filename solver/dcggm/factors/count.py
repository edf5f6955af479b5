"""How many hidden factors a correlation matrix shows, beside what a sparse graph explains."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from dcggm.arrays import Floats
from dcggm.columns.standard import to_unit_diagonal
from dcggm.errors import UnboundedError
from dcggm.factors.components_or_edges import component_evidence
from dcggm.factors.fit import MOST_FOR_JOINT_SEARCH, find_factors
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.complications --parts recipes warnings public`.

# With fewer variables, a factor and a few more edges explain the same things.
FEWEST_VARIABLES = 8
_VARIABLES_PER_FACTOR = 4
_MOST_FACTORS = 12
_ROWS_PER_TERM = 10
# A hidden cause reaches most variables at once, and a community only its own block. So a typical variable's
# median |correlation| must be over this share of its 90th percentile. Normal loadings give 0.5, and traits
# 0.3.
_BREADTH = 0.38
# Links that make the components themselves agree with them in sign. Those of another network do not, if
# discordant links ≥ max(_DISCORDANT_LINKS, _DISCORDANT_SHARE·clear links).
_DISCORDANT_LINKS = 6
_DISCORDANT_SHARE = 0.2
# Otherwise gain > LEAST_EXPLAINED + _CHANCE_GAIN/n, which is more than a dense network leaves to its
# components.
_CHANCE_GAIN = 10
# And up to this many variables with one dominant component are a single scale, whose network is wanted.
_QUESTIONNAIRE = 40
# A component is broad if, beside their neighbours, it has t² > max(_EVIDENCE, LEAST_EXPLAINED·n) in the
# regressions of the share _REACH of the variables.
_REACH = 0.35
_EVIDENCE = 9.0
LEAST_EXPLAINED = 0.02
# With `gain` the mean fall in log residual variance that the components bring, T = gain·n·√p.
# Factors are suspected if T > _CERTAIN, or if T > _SUSPECT + _FEW_ROWS/n and t² > _SOME_EVIDENCE.
_CERTAIN = 28.0
_SUSPECT = 7.0
_FEW_ROWS = 1400
_SOME_EVIDENCE = 5.0
# Each factor must lower n·cost by this much in a whole fit.
_MARGIN = 12.0
# A factor with 1 − leverage < _HUB on a variable is that variable: a hub.
_HUB = 0.3
# A hub's many weak edges cost more than its loadings, by up to _HUB_PENALTY·(p − FEWEST_VARIABLES)/n.
_HUB_PENALTY = 2.0


class FactorTest(NamedTuple):
    """What the principal components show, at little cost."""

    most: int
    """How many stand out from chance."""
    broad: int
    """How many of those no sparse graph explains, in a good share of the variables."""
    certain: bool
    evidence: Floats
    """Of each variable."""


def count_factors(correlation: Floats, n_samples: float, *, items: bool) -> FactorTest | None:
    """None if there is no sign of any that the network itself would not explain as well.

    `items` says that some variables may be ordinal, whose correlations are distorted enough to look
    discordant.
    """
    p = len(correlation)
    most = int(min(_MOST_FACTORS, p // _VARIABLES_PER_FACTOR, n_samples // _ROWS_PER_TERM))
    if p < FEWEST_VARIABLES or not most:
        return None
    values, vectors = eigh(correlation, subset_by_index=(p - max(most, 2), p - 1), check_finite=False)
    # Up to the Marchenko–Pastur edge they could be chance, even among unrelated variables.
    large = values > 1.1 * (1 + np.sqrt(p / n_samples)) ** 2
    if not large.any() or _breadth(correlation) < _BREADTH:
        return None
    one_scale = p <= _QUESTIONNAIRE and values[-1] > 2 * values[-2]
    values, vectors = values[large][::-1].copy(), np.ascontiguousarray(vectors[:, large].T[::-1])
    edge_penalty = 2 * np.log(p) + 2
    evidence, gains = component_evidence(
        correlation,
        values,
        vectors,
        edge_penalty / n_samples,
        int(min(FEWEST_VARIABLES, n_samples // _ROWS_PER_TERM)),
    )
    reach = np.sort(evidence, axis=1)[:, int((1 - _REACH) * p)]
    broad = int(np.count_nonzero(reach > max(_EVIDENCE / n_samples, LEAST_EXPLAINED)))
    gain = gains.mean() - 2 * len(values) / n_samples
    test_statistic = gain * n_samples * np.sqrt(p)
    faint = test_statistic > _SUSPECT + _FEW_ROWS / n_samples and reach.max() * n_samples > _SOME_EVIDENCE
    if not (faint or test_statistic > _CERTAIN):
        return None
    strong = gain > LEAST_EXPLAINED + _CHANCE_GAIN / n_samples and not one_scale
    if not strong and (
        items or not _is_discordant(correlation, (vectors.T * (values - 1)) @ vectors, n_samples)
    ):
        return None
    return FactorTest(len(values), broad, bool(broad and test_statistic > _CERTAIN), evidence.sum(axis=0))


def _breadth(correlation: Floats) -> float:
    sizes = np.sort(np.abs(correlation), axis=1)[:, :-1]
    middle, high = np.quantile(sizes, [0.5, 0.9], axis=1)
    return float(np.median(middle / np.maximum(high, 1e-12)))


def _is_discordant(correlation: Floats, implied: Floats, n_samples: float) -> bool:
    """`implied` has the correlations that the components account for."""
    p = len(correlation)
    inverse = np.asarray(np.linalg.pinv(correlation + 0.01 * np.eye(p), hermitian=True), np.float64)
    to_unit_diagonal(inverse)
    clear = np.triu(inverse**2 * (n_samples - p) > 2 * np.log(p) + 4, 1)
    discordant = np.count_nonzero(clear & (inverse * implied > 0))
    return bool(discordant >= max(_DISCORDANT_LINKS, _DISCORDANT_SHARE * np.count_nonzero(clear)))


def confirmed_count(correlation: Floats, test: FactorTest, n_samples: float, *, exactly: bool) -> int:
    """Whole fits tell a factor from a hub or a cluster, and find one that the stronger ones hide."""

    p = len(correlation)

    @cache
    def cost(count: int) -> float:
        fit = find_factors(correlation, count, None, n_samples, Control(), quick=True)
        hubs = np.count_nonzero(1 - fit.leverage() < _HUB) if count else 0
        return float(fit.cost * n_samples + _MARGIN * count + _HUB_PENALTY * (p - FEWEST_VARIABLES) * hubs)

    count = max(test.broad, 1)
    # Among many variables, the narrow factors beside broad ones are the network's own clusters.
    most = test.broad if test.broad and p > MOST_FOR_JOINT_SEARCH else test.most + 1
    most = min(most, p // _VARIABLES_PER_FACTOR, _MOST_FACTORS)
    try:
        while count > 1 and cost(count - 1) < cost(count):
            count -= 1
        while count < most and (exactly or cost(0) < cost(count)) and cost(count + 1) < cost(count):
            count += 1
        return count if test.certain or cost(count) < cost(0) else 0
    except UnboundedError:
        return count if test.certain else 0
