"""The means, scales and correlations of a sample."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import Notice
from dcggm.inputs import Sample
from dcggm.inputs.definiteness import needs_rounding_repair, to_correlation
from dcggm.moments.notices import collinearity_notices, shape_notices
from dcggm.moments.repair import repair
from dcggm.moments.shrinkage import ledoit_wolf, touloumis
from dcggm.moments.standard import Standardised, mean_products, standardise, tidy
from dcggm.options import Options


@dataclass(frozen=True, kw_only=True)
class Moments:
    correlation: Floats
    """Fresh, exactly symmetric and not shrunk. Positive semi-definite, at the latest once shrunk."""
    scale: Floats
    mean: Floats | None
    effective_n: float | None
    rows_used: int | None
    missing: str | None
    """The policy that dealt with missing values, if there were any."""
    shrinkage: float
    """The intensity that the options ask for."""
    notices: tuple[Notice, ...]


def estimate_moments(
    sample: Sample,
    options: Options,
    *,
    resampled: bool = False,
    check: Callable[[], None] = lambda: None,
) -> Moments:
    """Summarise a sample that `check_request` has passed, or with `resampled` some of its rows.

    `check` is called between the steps of a long estimate, and may raise to stop it.
    """
    moments = _of_data(sample, options, check) if sample.kind == "data" else _of_covariance(sample, options)
    if resampled:
        return moments
    doubts = (*shape_notices(sample, moments.effective_n), *collinearity_notices(sample, moments.correlation))
    return replace(moments, notices=moments.notices + doubts)


def _of_covariance(sample: Sample, options: Options) -> Moments:
    correlation, scale = to_correlation(sample.matrix)
    notices = []
    if needs_rounding_repair(sample.matrix, correlation, options):
        cause = "`covariance` is indefinite, by no more than the rounding of its digits explains"
        notices.append(repair(correlation, cause, "Give more digits to avoid this."))
    return Moments(
        correlation=correlation,
        scale=scale,
        mean=None,
        effective_n=None if sample.n_samples is None else float(sample.n_samples),
        rows_used=sample.n_samples,
        missing=None,
        shrinkage=_given_shrinkage(options),
        notices=tuple(notices),
    )


def _of_data(sample: Sample, options: Options, check: Callable[[], None]) -> Moments:
    columns = standardise(sample.matrix)
    n = len(sample.matrix)
    return Moments(
        correlation=tidy(mean_products(columns.scores)),
        scale=columns.scale * (np.sqrt(n / (n - 1)) if options.shrinkage == "touloumis" and n > 1 else 1),
        mean=columns.mean,
        effective_n=float(n),
        rows_used=n,
        missing=None,
        shrinkage=_shrinkage(columns, options),
        notices=(),
    )


def _given_shrinkage(options: Options) -> float:
    return 0.0 if isinstance(options.shrinkage, str) else float(options.shrinkage)


def _shrinkage(columns: Standardised, options: Options) -> float:
    if options.shrinkage == "ledoit_wolf":
        return ledoit_wolf(columns.scores)
    if options.shrinkage == "touloumis":
        # Only the ratios of the scales matter, and their fourth powers must not overflow.
        return touloumis(columns.scores * (1 if options.standardize else columns.scale / columns.scale.max()))
    return _given_shrinkage(options)
