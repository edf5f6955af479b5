"""The settings of one estimate. Names and defaults are those of the HTTP API."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Method: TypeAlias = Literal["dc", "dc_paper", "glasso", "scad", "adaptive_lasso"]
Criterion: TypeAlias = Literal["auto", "cv", "ebic", "bic", "aic", "stars"]
Correlation: TypeAlias = Literal["pearson", "spearman", "kendall", "nonparanormal", "polychoric"]
Missing: TypeAlias = Literal["auto", "listwise", "pairwise", "em", "error"]
ShrinkageRule: TypeAlias = Literal["auto", "none", "touloumis", "ledoit_wolf"]

PENALISED_METHODS: tuple[Method, ...] = ("glasso", "scad", "adaptive_lasso")


@dataclass(frozen=True, kw_only=True)
class Options:
    """A fit gives `max_edges` or `penalty`; a selection gives `criterion` instead."""

    method: Method = "dc"
    max_edges: int | None = None
    penalty: float | None = None
    penalize_diagonal: bool = False
    forbidden_edges: Sequence[tuple[str, str]] = ()
    required_edges: Sequence[tuple[str, str]] = ()
    standardize: bool = True
    shrinkage: ShrinkageRule | float = "auto"
    correlation: Correlation = "pearson"
    missing: Missing = "auto"
    criterion: Criterion | None = None
    folds: int = 5
    gamma: float = 0.5
    grid: Sequence[float] | None = None
    seed: int = 0

    @property
    def penalised(self) -> bool:
        return self.method in PENALISED_METHODS
