"""Selections that need only one path, on all the rows."""

import numpy as np

from dcggm.kernel.objective import objective
from dcggm.methods import METHODS
from dcggm.methods.base import Fit, Method
from dcggm.methods.dc import Dc
from dcggm.methods.penalised import Penalised
from dcggm.network import Selection
from dcggm.options import Options
from dcggm.plan import Control
from dcggm.problem import Problem
from dcggm.selection.averaging import Ranked, average_graphs
from dcggm.selection.expected_f1 import ExpectedF1
from dcggm.selection.grid import Grid, budget_grid, given_grid, penalty_grid
from dcggm.selection.information import Aic, Bic, Ebic
from dcggm.selection.outcome import conclude
from dcggm.selection.path import Path, extend
from dcggm.selection.rule import Rule, Score, wanted
from dcggm.selection.shortcut import best_fit

INFORMATION_RULES: dict[str | None, type[Aic]] = {"aic": Aic, "bic": Bic, "ebic": Ebic}
_SHORTCUT_SIZE = 60


def select_on_all_rows(problem: Problem, options: Options, control: Control) -> tuple[Fit, Selection]:
    n_samples = problem.moments.effective_n
    assert n_samples is not None
    rule: Rule
    method = METHODS[options.method](problem, options, control)
    if options.criterion == "auto":
        dc = method if isinstance(method, Dc) else Dc(problem, options, control)
        beliefs = average_graphs(dc, n_samples, options.seed)
        rule = ExpectedF1(options, problem.size, n_samples, beliefs=beliefs)
        method = Ranked(dc, beliefs) if method is dc else method
    else:
        rule = INFORMATION_RULES[options.criterion](options, problem.size, n_samples)
    grid = make_grid(problem, options, method)
    path = walk_until_turned(rule, grid, method)
    while missing := set(wanted(rule, grid, path, [])) - set(path):
        extend(path, method, grid, missing)
    return conclude(
        rule, grid, path, [], problem.allowed_edges, lambda sparsity, point: method.fit(sparsity, point.keys)
    )


def select_quickly(problem: Problem, options: Options, control: Control) -> Fit | None:
    """The chosen fit without its curve, where there is a shortcut to it."""
    plain = options.method == "glasso" and options.grid is None and not options.penalize_diagonal
    if (
        not plain
        or options.criterion not in INFORMATION_RULES
        or problem.size > _SHORTCUT_SIZE
        or len(problem.required) + len(problem.forbidden)
    ):
        return None
    assert problem.moments.effective_n is not None
    rule = INFORMATION_RULES[options.criterion](options, problem.size, problem.moments.effective_n)
    penalties = make_grid(problem, options, Penalised(problem, options, control)).values
    best, fitted = best_fit(
        problem.correlation, problem.units, penalties, float(rule.n_samples), rule.price()
    )
    if best < 0:
        return None
    precision = fitted.rescaled(problem.units)
    value = objective(problem.covariance(), precision)
    return Fit(precision, value, details={"penalty": float(penalties[best])}) if value < np.inf else None


def make_grid(problem: Problem, options: Options, method: Method) -> Grid:
    if options.grid is not None:
        return given_grid(options.grid, options)
    if isinstance(method, Penalised):
        return penalty_grid(method.largest_penalty(), problem.size, options)
    return budget_grid(len(problem.required), problem.allowed_edges)


def walk_until_turned(rule: Rule, grid: Grid, method: Method) -> Path:
    path: Path = {}
    scores: list[Score] = []

    def enough(path: Path) -> bool:
        scores.extend(rule.scores(path, [], [max(path)]))
        return not grid.exhaustive and rule.has_turned(scores)

    extend(path, method, grid, grid.coarse, enough=enough)
    return path
