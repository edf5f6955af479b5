"""`min_prevalence`: variables that are nearly always zero."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dcggm.adjustments.columns import per_column, some_of
from dcggm.adjustments.margins import Margins, prevalence
from dcggm.adjustments.rows import Rows, roles
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.checks.rows import FEWEST_ROWS, varies
from dcggm.errors import InputError, Notice
from dcggm.moments.standard import extremes
from dcggm.options import Options
from dcggm.support.wording import counted, listed, quoted

# Rarer than this share, or than this many rows of a small table, a chance meeting of two looks like a link.
_RARE, _FEWEST_ROWS, _MOST_ASKED = 0.1, 12, 0.3
# An item on a scale, with this many answers above zero, is only coarse, which polychoric correlations handle.
_ENOUGH_YESES = 20


def check_rare(view: View) -> Finding | None:
    if view.options.min_prevalence:
        return None
    n, names, shares = len(view.sample.matrix), view.sample.names, view.whole.prevalence
    least = round(min(max(_RARE, _FEWEST_ROWS / n), _MOST_ASKED), 2)
    rare = shares < least
    rare[[names.index(name) for name in roles(view.options) if name in names]] = False
    if not rare.any():
        return None
    few = np.flatnonzero(rare)[some_of(int(rare.sum()))]
    items = (Margins(view.whole.values(few)).n_levels <= 2) | (view.coarse and rare.mean() < 0.25)
    if (items & (shares[few] * n >= _ENOUGH_YESES)).all():
        return None
    return Finding(
        "rare_variables",
        f"{int(rare.sum()):,} of {counted(len(rare), 'variable')} are nearly "
        f"all zero (non-zero in under {least:.0%} "
        f"of the rows): {named(names, rare, -shares)}.",
        "Two of them that meet in one row by chance get a strong edge.",
        {"min_prevalence": least},
    )


@dataclass(frozen=True, eq=False)
class Common(Step):
    kept: tuple[str, ...]
    dropped: tuple[str, ...]
    least: float

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if not options.min_prevalence:
            return None
        names, common = np.array(rows.names, object), prevalence(rows.matrix) >= options.min_prevalence
        if common.sum() < 2:
            raise InputError(
                "too_few_variables",
                f"`min_prevalence` {options.min_prevalence:g} leaves "
                f"{counted(int(common.sum()), 'variable')}, and "
                "a network needs at least 2. Lower it.",
            )
        return cls(tuple(names[common]), tuple(names[~common]), float(options.min_prevalence))

    def apply(self, rows: Rows) -> Rows:
        return rows.only(self.kept)

    def accounts(self) -> dict[str, str]:
        which = f": {listed([quoted(name) for name in self.dropped])}" if self.dropped else ""
        return {
            "min_prevalence": f"Left out {counted(len(self.dropped), 'variable')} that are non-zero in under "
            f"{100 * self.least:g}% of the rows{which}."
        }


@dataclass(frozen=True, eq=False)
class Varying(Step):
    """Leaves out what the other steps have explained in full, such as age within subjects."""

    kept: tuple[str, ...]
    dropped: tuple[str, ...]

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        observed = per_column(rows.matrix, lambda block: np.count_nonzero(block == block, axis=0))
        usable = varies(*extremes(rows.matrix)) & (observed >= FEWEST_ROWS)
        names = np.array(rows.names, object)
        if usable.sum() < 2:
            raise InputError(
                "constant_column",
                f"Once adjusted, nothing varies in {named(rows.names, ~usable)}, "
                "and a network needs 2 variables. "
                "Ask for fewer adjustments.",
            )
        return None if usable.all() else cls(tuple(names[usable]), tuple(names[~usable]))

    def apply(self, rows: Rows) -> Rows:
        return rows.only(self.kept)

    def accounts(self) -> dict[str, str]:
        return {}

    def warnings(self) -> list[Notice]:
        which = listed([quoted(name) for name in self.dropped])
        return [
            Notice("variables_left_out", f"Left out, because nothing varies in them once adjusted: {which}.")
        ]
