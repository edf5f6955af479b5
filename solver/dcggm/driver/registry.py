"""The classes that the words of `method` and `criterion` stand for."""

from functools import cache
from typing import cast

from dcggm.methods.base import Fitter
from dcggm.options import CriterionName
from dcggm.selection.criterion import Criterion
from dcggm.support.late import load


@cache
def fitter_of(method: str) -> type[Fitter]:
    return cast(type[Fitter], load(f"dcggm.methods.{method}").METHOD)


@cache
def criterion_of(name: CriterionName | None) -> type[Criterion]:
    """A fit has no criterion, and gets the base class, which asks for nothing."""
    return cast(type[Criterion], load(f"dcggm.criteria.{name}").CRITERION) if name else Criterion
