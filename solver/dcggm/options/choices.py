"""The words that options take, and what a request must know of them before any solver is loaded."""

from typing import Literal, TypeAlias

# Each is a module of `dcggm.methods`.
Method: TypeAlias = Literal["dc", "dc_paper", "glasso", "scad", "adaptive_lasso"]
# Each is a module of `dcggm.criteria`.
CriterionName: TypeAlias = Literal["auto", "cv", "ebic", "bic", "aic", "stars", "fdr"]
Correlation: TypeAlias = Literal["pearson", "spearman", "kendall", "nonparanormal", "polychoric"]
Missing: TypeAlias = Literal["auto", "listwise", "pairwise", "em", "error"]
Transform: TypeAlias = Literal["none", "log", "clr", "differences", "log_returns"]
ShrinkageRule: TypeAlias = Literal["auto", "none", "touloumis", "ledoit_wolf"]

# Their sparsity is a number of edges. That of every other method is a penalty.
BUDGETED_METHODS = ("dc", "dc_paper")
# They refit to subsets of the rows.
RESAMPLING_CRITERIA = ("cv", "stars")
# They give each pair a posterior probability.
POSTERIOR_CRITERIA = ("auto", "fdr")
# They depend only on the order of each column's values.
RANK_CORRELATIONS = ("spearman", "kendall", "nonparanormal")
