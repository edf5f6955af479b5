"""The tables of methods and criteria, and the words that other options take."""

from functools import cache
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

from dcggm.support.late import load

if TYPE_CHECKING:
    from dcggm.methods.base import Fitter
    from dcggm.selection.criterion import Judge

# Each is a module of `dcggm.methods`.
Method: TypeAlias = Literal["dc", "dc_paper", "glasso", "scad", "adaptive_lasso"]
# Each is a module of `dcggm.criteria`.
Criterion: TypeAlias = Literal["auto", "cv", "ebic", "bic", "aic", "stars", "fdr"]
Correlation: TypeAlias = Literal["pearson", "spearman", "kendall", "nonparanormal", "polychoric"]
Missing: TypeAlias = Literal["auto", "listwise", "pairwise", "em", "error"]
Transform: TypeAlias = Literal["none", "log", "clr", "differences", "log_returns"]
ShrinkageRule: TypeAlias = Literal["auto", "none", "touloumis", "ledoit_wolf"]


@cache
def fitter_of(method: Method) -> "type[Fitter]":
    return cast("type[Fitter]", load(f"dcggm.methods.{method}").METHOD)


@cache
def judge_of(criterion: Criterion | None) -> "type[Judge]":
    """A fit has no criterion, and so the plain judge, which asks for nothing."""
    found = (
        load(f"dcggm.criteria.{criterion}").CRITERION
        if criterion
        else load("dcggm.selection.criterion").Judge
    )
    return cast("type[Judge]", found)
