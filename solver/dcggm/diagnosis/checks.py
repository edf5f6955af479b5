"""The checks, in the order in which they run.

Each sees the rows as the cures of the earlier ones would leave them, so one cause gives one finding.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from dcggm.diagnosis.counts import check_composition, check_rare
from dcggm.diagnosis.factors import check_factors
from dcggm.diagnosis.finding import Finding
from dcggm.diagnosis.groups import check_groups
from dcggm.diagnosis.outliers import check_codes, check_tails, check_wild
from dcggm.diagnosis.season import check_season
from dcggm.diagnosis.serial import check_serial
from dcggm.diagnosis.shape import check_multiplicative, check_ordinal, check_skew
from dcggm.diagnosis.trend import check_levels, check_trend
from dcggm.diagnosis.view import View

Check: TypeAlias = Callable[[View], Finding | None]


class Stage(NamedTuple):
    checks: tuple[Check, ...]
    before_regressions: bool = False
    """It sees each value while that is recognisable, even if the caller asked for a regression."""
    in_order: bool = False
    """It needs consecutive rows, and does not run on a sorted file."""


STAGES = (
    Stage(
        (check_rare, check_codes, check_composition, check_ordinal, check_multiplicative),
        before_regressions=True,
    ),
    Stage((check_groups,)),
    # A season may be too small to see until the levels are differenced.
    Stage((check_season, check_levels, check_season, check_trend, check_serial), in_order=True),
    Stage((check_tails, check_skew, check_wild, check_factors)),
)
