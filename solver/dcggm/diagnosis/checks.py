"""The checks, in the order in which they run."""

from collections.abc import Callable
from typing import TypeAlias

from dcggm.diagnosis.counts import check_composition, check_rare
from dcggm.diagnosis.factors import check_factors
from dcggm.diagnosis.finding import Finding
from dcggm.diagnosis.groups import check_groups
from dcggm.diagnosis.outliers import check_codes, check_tails, check_wild
from dcggm.diagnosis.serial import check_serial
from dcggm.diagnosis.shape import check_multiplicative, check_ordinal, check_skew
from dcggm.diagnosis.trend import check_levels, check_trend
from dcggm.diagnosis.view import View

Check: TypeAlias = Callable[[View], Finding | None]

# Each check sees the rows as the cures of the earlier ones would leave them, so one cause gives one finding.
# Those of the values come first, and see them before any regression, even one that the caller asked for.
VALUE_CHECKS: tuple[Check, ...] = (
    check_rare,
    check_codes,
    check_composition,
    check_ordinal,
    check_multiplicative,
)
ROW_CHECKS: tuple[Check, ...] = (
    check_groups,
    check_levels,
    check_trend,
    check_serial,
    check_tails,
    check_skew,
    check_wild,
    check_factors,
)
