"""The library's two plain entry points."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from dcggm.errors import InputError
from dcggm.estimate import plan_estimate
from dcggm.inputs import Sample, check_request, make_sample
from dcggm.inputs.keywords import options_from
from dcggm.network import Network
from dcggm.options import Criterion, Options
from dcggm.plan import run_plan


def fit(
    data: ArrayLike | None = None,
    *,
    covariance: ArrayLike | None = None,
    n_samples: int | None = None,
    names: Sequence[str] | None = None,
    **options: Any,
) -> Network:
    """Fit a sparse precision matrix at a given `max_edges` or `penalty`.

    Takes the fields of `POST /v1/fits`, and raises `InputError` where that route answers 422.
    """
    if "criterion" in options:
        raise InputError("inapplicable_option", "`criterion` does not apply to a fit. Call `select` instead.")
    return _estimate(make_sample(data, covariance, n_samples, names), options_from(options))


def select(
    data: ArrayLike | None = None,
    *,
    covariance: ArrayLike | None = None,
    n_samples: int | None = None,
    names: Sequence[str] | None = None,
    criterion: Criterion = "auto",
    **options: Any,
) -> Network:
    """Choose the sparsity by `criterion`, then fit. Takes the fields of `POST /v1/selections`."""
    settings = options_from(options | {"criterion": criterion})
    return _estimate(make_sample(data, covariance, n_samples, names), settings)


def _estimate(sample: Sample, options: Options) -> Network:
    check_request(sample, options, solving_now=True)
    return run_plan(plan_estimate(sample, options))
