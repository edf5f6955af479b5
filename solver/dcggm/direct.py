"""Estimates that take a single unit of work: fits, and selections that do not resample."""

from dataclasses import dataclass

from dcggm.inputs import Sample
from dcggm.methods import METHODS
from dcggm.methods.base import Fit
from dcggm.methods.penalised import Penalised
from dcggm.network import Network, Selection
from dcggm.options import Options
from dcggm.plan import Control, Output, Outputs
from dcggm.problem import Problem
from dcggm.report import solve_and_report
from dcggm.selection.single import select_on_all_rows, select_quickly


@dataclass(frozen=True)
class DirectEstimate:
    sample: Sample
    options: Options
    resampled: bool = False

    def pending(self, done: Outputs) -> list[str]:
        return []

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        raise KeyError(unit)

    def finish(self, done: Outputs, control: Control) -> Network:
        return solve_and_report(
            self.sample,
            self.options,
            control,
            lambda problem: self._solve(problem, control),
            resampled=self.resampled,
        )

    def _solve(self, problem: Problem, control: Control) -> tuple[Fit, Selection | None]:
        options = self.options
        if options.criterion is not None:
            if self.resampled and (fit := select_quickly(problem, options, control)):
                return fit, None
            return select_on_all_rows(problem, options, control)
        method = METHODS[options.method](problem, options, control)
        if options.penalty is not None:
            return method.fit(options.penalty), None
        assert options.max_edges is not None
        if isinstance(method, Penalised):
            return method.fit_budget(options.max_edges), None
        return method.fit(options.max_edges), None
