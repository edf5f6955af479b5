"""`hidden_factors`: unmeasured causes that reach many variables. Their fit is in `search/factors.py`."""

from contextlib import suppress

import numpy as np
from scipy.linalg import eigh

from dcggm.adjustments.unit import Finding, named
from dcggm.adjustments.view import View
from dcggm.arrays import Floats
from dcggm.errors import UnboundedError
from dcggm.moments.standard import to_unit_diagonal
from dcggm.search.components_or_edges import component_evidence
from dcggm.search.factors import Factors, find_factors
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.complications --parts recipes warnings public`.

# With fewer variables, a factor and a few more edges explain the same things.
_FEWEST_VARIABLES = 12
_MOST_FACTORS = 12
# Up to this many variables that all rise together may well be one dense network, as in a questionnaire.
_QUESTIONNAIRE = 40
# A factor must tell a good share of the variables something that their neighbours do not: this t², and
# this share of what is left of their variance.
_REACH, _EVIDENCE, _EXPLAINED = 0.35, 9.0, 0.02
# And the factors must predict better than neighbours alone: by more than chance, which is the first over n√p,
# and by a share that matters. Items are meant to share traits, which their network is there to show.
_CHANCE, _GAIN, _ITEM_GAIN = 28.0, 0.008, 0.04


def count_factors(correlation: Floats, n_samples: float, *, items: bool) -> tuple[int, Floats]:
    """How many principal components no sparse graph explains, and each variable's evidence for them.

    `items` says that the variables may be those of a questionnaire.
    """
    p = len(correlation)
    most = int(min(_MOST_FACTORS, p // 5, n_samples // 10))
    if p < _FEWEST_VARIABLES or not most:
        return 0, np.zeros(p)
    values, vectors = eigh(correlation, subset_by_index=(p - most, p - 1), check_finite=False)
    # The rest could be chance, even among unrelated variables.
    large = values > 1.1 * (1 + np.sqrt(p / n_samples)) ** 2
    if not large.any():
        return 0, np.zeros(p)
    values, vectors = values[large][::-1].copy(), np.ascontiguousarray(vectors[:, large].T[::-1])
    price = 2 * np.log(p) + 2
    evidence, gains = component_evidence(
        correlation, values, vectors, price / n_samples, int(min(8, n_samples // 10))
    )
    reach = np.sort(evidence, axis=1)[:, int((1 - _REACH) * p)]
    real = reach > max(_EVIDENCE / n_samples, _EXPLAINED)
    gain = gains.mean() - 2 * len(values) / n_samples
    one_scale = p <= _QUESTIONNAIRE and abs(np.sign(vectors[0]).mean()) > 0.8
    if one_scale or gain < max(_CHANCE / n_samples / np.sqrt(p), _ITEM_GAIN if items else _GAIN):
        return 0, np.zeros(p)
    return int(real.sum()), evidence[real].sum(axis=0)


def fit_factors(
    correlation: Floats, count: int, level: Floats | None, n_samples: float, control: Control
) -> Factors:
    """Raises `UnboundedError` in whichever way the search breaks down on a nearly singular matrix."""
    try:
        with np.errstate(invalid="raise", divide="raise"):
            return find_factors(correlation, count, level, n_samples, control)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise UnboundedError from None


def _confirmed(correlation: Floats, count: int, n_samples: float) -> int:
    """A hub's component can pass for a factor beside real ones. A whole fit tells them apart."""
    best, least = count, np.inf
    with suppress(UnboundedError):
        for fewer in range(count, -1 if count else 0, -1):
            if (cost := fit_factors(correlation, fewer, None, n_samples, Control()).cost) > least:
                break
            best, least = fewer, cost
    return best


def check_factors(view: View) -> Finding | None:
    if view.options.hidden_factors:
        return None
    n_samples = len(view.tamed) * view.rows.worth
    correlation = view.correlation
    if view.options.transform == "clr" and len(correlation) == view.rows.n_variables >= _FEWEST_VARIABLES:
        # Log-ratios sum to zero, which would pass for a common cause among so few variables.
        with suppress(UnboundedError):
            level = fit_factors(correlation, 0, 1 / view.margins.spread, n_samples, Control())
            to_unit_diagonal(correlation := level.graph_part(correlation))
    return find_in(correlation, n_samples, view.some_names, items=view.coarse, choosing=view.choosing)


def find_in(
    correlation: Floats, n_samples: float, names: list[str], *, items: bool, choosing: bool
) -> Finding | None:
    """A warning needs no exact count, so only a caller that is `choosing` pays for one."""
    count, evidence = count_factors(correlation, n_samples, items=items)
    count = _confirmed(correlation, count, n_samples) if choosing else count
    if not count:
        return None
    return Finding(
        "hidden_factors",
        "Unmeasured causes seem to act on many variables at once, "
        f"above all {named(names, evidence > _EXPLAINED, evidence)}.",
        "Variables that share a cause get edges, whether or not they are linked.",
        {"hidden_factors": count if choosing else "auto"},
    )
