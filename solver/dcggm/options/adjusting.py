"""The options that bring data as it comes closer to independent, normal rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dcggm.options.choices import Transform
from dcggm.options.declaration import Scope, option

_REMOVING = Scope(
    lambda options: options.serial == "remove" or options.adjust == "auto", "`serial` is remove"
)


@dataclass(kw_only=True, eq=False, repr=False)
class Adjusting:
    adjust: Literal["none", "auto"] = option(
        "none",
        "auto checks the rows, and chooses whichever of the adjustments below, and `correlation`, you do "
        "not give. On clean data it does nothing.",
    )
    min_prevalence: float = option(
        0.0, "Leave out variables that are non-zero in a smaller share of the rows.", most=1, needs_rows=True
    )
    transform: Transform = option(
        "none",
        "clr suits counts with a varying total; differences and log_returns suit levels and prices.",
        needs_rows=True,
    )
    outliers: Literal["keep", "robust"] = option(
        "keep", "robust counts wild cells as missing, and weights heavy-tailed rows down.", needs_rows=True
    )
    covariates: Sequence[str] = option(
        (), "Numeric or label columns to account for, and keep out of the network.", needs_rows=True
    )
    subject: str | None = option(
        None,
        "The column that says whose row it is. The network is then that within subjects.",
        needs_rows=True,
    )
    time: str | Sequence[str] | None = option(
        None,
        "The column that orders the rows, or several, such as day and beep. Lags never cross a change in any "
        "but the last. By default, the rows' own order.",
        needs_rows=True,
    )
    unused: Sequence[str] = option(
        (), "Columns to leave out of the network, and use for nothing.", needs_rows=True
    )
    variables: Sequence[str] = option(
        (), "Columns to keep in the network, whatever `adjust` auto takes them for."
    )
    nominal: Sequence[str] = option(
        (),
        "Columns of words or codes that are nodes with unordered levels. Indicator columns that exclude each "
        "other become one node.",
        needs_rows=True,
    )
    weights: str | None = option(
        None, "The column of sampling weights. Only their ratios matter.", needs_rows=True
    )
    imputation: str | None = option(
        None, "The column that numbers stacked imputations, which are then pooled.", needs_rows=True
    )
    trend: int = option(
        0, "Remove a polynomial in time of this degree: 1 is a straight line.", most=5, needs_rows=True
    )
    season: float | str | None = option(
        None,
        "Remove a cycle: its period in rows, such as 12, or a label such as month.",
        least=2,
        needs_rows=True,
    )
    serial: Literal["ignore", "discount", "remove"] = option(
        "ignore",
        "For rows that resemble their neighbours. discount counts fewer of them; remove links what the last "
        "`lags` rows do not predict.",
        needs_rows=True,
    )
    lags: int = option(
        1, "How many earlier rows predict each one.", least=1, most=50, scope=_REMOVING, needs_rows=True
    )
    hidden_factors: Literal["auto"] | int = option(
        0, "How many unmeasured common causes to account for, or auto to count them."
    )
