"""A network by stepwise selection alone, by which the checks judge a treatment before it is chosen."""

import numpy as np

from dcggm.diagnosis.outcome import QuickFit
from dcggm.driver.problems import prepare
from dcggm.errors import InputError
from dcggm.methods.graph_space import DenseGraphSpace
from dcggm.methods.problem import Problem, solve_shrinking
from dcggm.options import Options
from dcggm.options.adjusting import Adjusting
from dcggm.options.declaration import declared
from dcggm.precision import Precision
from dcggm.preprocessing.rows import Rows
from dcggm.search.search import chance_gain
from dcggm.support.control import Control

# However dense the graph, a quick fit ends after this many sweeps.
_MOST_SWEEPS = 300


def quick_fit(rows: Rows, options: Options) -> QuickFit | None:
    """None if these rows, which may be a part of the table, have no fit."""
    adjustments = {name: options[name] for name in (*declared(Adjusting), "correlation", "missing")}
    options = Options(criterion="auto", **adjustments)

    def solve(problem: Problem) -> Precision:
        space, n_samples = DenseGraphSpace(problem, Control()), problem.moments.effective_n or 2.0
        graph, _ = space.search.stepwise(
            space.start(), lambda size: chance_gain(problem.size, size, n_samples), _MOST_SWEEPS
        )
        return space.rough_fit(graph).precision

    try:
        adjusted, problem = prepare(rows, options, Control())
        _, precision = solve_shrinking(problem, options, solve, lambda _: True)
    except InputError:
        return None
    partial, values = np.zeros((problem.size, problem.size)), adjusted.rows.matrix
    partial[precision.i, precision.j] = precision.partial_correlations()
    unspent = 1 - sum(step.spent for step in adjusted.steps) / len(values)
    return QuickFit(adjusted.rows.names, partial, unspent * np.count_nonzero(~np.isnan(values)))
