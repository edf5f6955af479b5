"""From a sample to the problem that a method solves: preprocessing, moments, then hidden factors."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcggm.checks.edges import constraints
from dcggm.checks.rows import check_data
from dcggm.driver.moments import AdjustedMoments, adjusted_moments, options_for_moments, with_effective_n
from dcggm.driver.registry import fitter_of
from dcggm.factors.fit import Factors
from dcggm.methods.block_problem import BlockProblem
from dcggm.methods.problem import Problem
from dcggm.methods.wide_problem import WideProblem
from dcggm.moments.design_effect import with_rare_levels_discounted
from dcggm.moments.leave_one_out import shrinkage_unless_normal
from dcggm.moments.wide import unit_vectors
from dcggm.options import Options
from dcggm.precision import Precision
from dcggm.preprocessing.contrasts import Contrasts, expanded
from dcggm.preprocessing.pipeline import Adjusted, adjust, normal_rows
from dcggm.preprocessing.rows import Rows
from dcggm.preprocessing.step import Step
from dcggm.search.components import leading_components, project_out
from dcggm.support.control import Control
from dcggm.table.sample import Sample


class Prepared(NamedTuple):
    adjusted: AdjustedMoments
    problem: Problem


def prepare(
    sample: Sample,
    options: Options,
    control: Control,
    *,
    resampled: bool = False,
    factors: Factors | None = None,
) -> Prepared:
    rows, steps = _checked(adjust(sample, options, resampled=resampled), options, resampled)
    if not rows.categories:
        return _prepared(rows, steps, options, control, resampled, factors)
    assert isinstance(rows, Rows)
    contrasts = tuple(Contrasts.grouped(own, rows).learnt(rows, options) for own in rows.categories)
    if len(contrasts) == rows.n_variables:  # no numeric variable has counted the regressions
        steps = contrasts[0].steps
        rows = replace(rows, ess_ratio=max(1 - sum(step.spent for step in steps) / rows.n_people, 0))
    columns, nodes = expanded(rows, contrasts)
    free = replace(options, required_edges=(), forbidden_edges=())
    adjusted, problem = _prepared(columns, steps, free, control, resampled)
    nominal = np.isin(rows.names, [own.name for own in rows.categories])
    problem = replace(
        problem, moments=with_rare_levels_discounted(problem.moments, columns.matrix, nodes, nominal)
    )
    blocks = BlockProblem.of(problem, nodes, nominal, *constraints(rows.names, options))
    return Prepared(adjusted._replace(rows=rows, contrasts=contrasts), blocks)


def _prepared(
    rows: Sample,
    steps: tuple[Step, ...],
    options: Options,
    control: Control,
    resampled: bool,
    factors: Factors | None = None,
) -> Prepared:
    adjusted = adjusted_moments(rows, steps, options, control, resampled=resampled, factors=factors)
    moments = adjusted.moments
    plain = rows.kind == "data" and options.correlation == "pearson" and adjusted.factors is None
    if options.refit == "averaged" and plain:
        moments = replace(moments, saturated_shrinkage=shrinkage_unless_normal(rows.matrix))
    problem = Problem(
        moments,
        moments.correlation,
        0.0,
        np.ones(rows.n_variables) if options.standardize else moments.scale,
        *constraints(rows.names, options),
        None if adjusted.factors is None else adjusted.factors.leverage(),
    ).shrunk(moments.shrinkage)
    if options.shrinkage == "auto":
        needed = fitter_of(options.method).needed_shrinkage(problem, rows.n_samples, options)
        problem = problem.shrunk(needed)
    return Prepared(adjusted, problem)


def prepare_wide(sample: Sample, options: Options, *, resampled: bool) -> tuple[AdjustedMoments, WideProblem]:
    rows, steps = _checked(normal_rows(sample, options, resampled=resampled), options, resampled)
    vectors, marginal = unit_vectors(rows, options_for_moments(rows, options), resampled)
    if isinstance(rows, Rows):
        marginal = with_effective_n(marginal, rows)
    moments, factors, blank = marginal, None, Precision.edgeless(np.ones(rows.n_variables))
    if count := int(options.hidden_factors):
        # So many variables tell each row's factors all but exactly, and these are then its covariates.
        assert marginal.effective_n is not None
        loadings, left = project_out(vectors, leading_components(vectors, count)[1])
        factors = Factors(loadings, None, blank)
        effective_n = max(marginal.effective_n - count, 2.0)
        moments = replace(marginal, scale=marginal.scale * left, effective_n=effective_n)
    problem = WideProblem(
        moments,
        moments.correlation,
        moments.shrinkage,
        np.ones(rows.n_variables) if options.standardize else moments.scale,
        *constraints(rows.names, options),
        None,
        vectors,
        blank,
        blank,
    )
    # Only the names are needed from here on, and the adjusted rows may be a second copy.
    names_only = replace(rows, matrix=rows.matrix[:0].copy())
    return AdjustedMoments(names_only, steps, marginal, moments, factors), problem


def _checked(adjusted: Adjusted, options: Options, resampled: bool) -> Adjusted:
    if adjusted.steps and not resampled:
        check_data(adjusted.rows, replace(options, missing="auto") if options.missing == "error" else options)
    return adjusted
