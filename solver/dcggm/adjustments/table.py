"""The adjustments, in the order in which they are looked for, and in which they are made."""

from collections.abc import Callable
from typing import TypeAlias

from dcggm.adjustments import (
    groups,
    hidden_factors,
    outliers,
    prevalence,
    ranks,
    serial,
    tails,
    transform,
    trend,
)
from dcggm.adjustments.unit import Finding, Step
from dcggm.adjustments.view import View

Check: TypeAlias = Callable[[View], Finding | None]

# Each check sees the rows as the cures of the earlier ones would leave them, so one cause gives one finding.
# Those of the values come first, and see them before any regression, even one that the caller asked for.
VALUE_CHECKS: tuple[Check, ...] = (
    prevalence.check_rare,
    outliers.check_codes,
    transform.check_composition,
    ranks.check_ordinal,
    transform.check_multiplicative,
)
ROW_CHECKS: tuple[Check, ...] = (
    groups.check_groups,
    transform.check_levels,
    trend.check_trend,
    serial.check_serial,
    tails.check_tails,
    ranks.check_skew,
    outliers.check_wild,
    hidden_factors.check_factors,
)

# First the cells, so that nothing wild or skewed enters a regression.
CELL_STEPS: tuple[type[Step], ...] = (outliers.Codes, transform.Transformed, outliers.Fences)
REGRESSIONS: tuple[type[Step], ...] = (groups.Groups, trend.Trend, serial.Lags)
# Then what shows only in the residuals.
RESIDUAL_STEPS: tuple[type[Step], ...] = (tails.Weights, serial.Discount)
STEPS: tuple[type[Step], ...] = (
    prevalence.Common,
    prevalence.Varying,
    *CELL_STEPS,
    ranks.Ranks,
    *REGRESSIONS,
    *RESIDUAL_STEPS,
)
