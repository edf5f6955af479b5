"""Estimates among too many variables for a p × p matrix, as scans that alternate with searches.

Unit "2-5" is the sixth part of the second scan, and "2-search" is the search that follows that scan. A search
leaves the next scan in its output, so that the parts need neither the table nor the graph.
"""

import time
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np
import orjson

from dcggm.arrays import Output
from dcggm.driver.account import Estimate, solve_and_report
from dcggm.driver.all_rows import DirectEstimate, fit_or_select
from dcggm.driver.moments import AdjustedMoments
from dcggm.driver.plan import Outputs
from dcggm.driver.problems import Prepared, prepare_wide
from dcggm.driver.registry import criterion_of, fitter_of
from dcggm.driver.width import MOST_VARIABLES_DENSE
from dcggm.errors import Notice, UnboundedError
from dcggm.methods.base import Fit
from dcggm.methods.problem import LAST_RESORT, Problem
from dcggm.methods.scanning import Scanning, Stage
from dcggm.methods.wide_problem import WideProblem
from dcggm.moments.collinearity import duplicate_notices
from dcggm.moments.wide import NotFactorable
from dcggm.network import Network
from dcggm.options import Options
from dcggm.precision import Precision, merged
from dcggm.search.scan import STORED, Found, Scan, cut_into_units, scan_strips, strongest
from dcggm.selection.curve import Selection
from dcggm.support.control import Control
from dcggm.support.json import restore, to_json
from dcggm.table.sample import Sample

_START = "0-search"
# A method that struggles with scans may have the whole matrix up to here, where each takes 0.8 GB.
LARGEST_FALLBACK = 10_000
# The largest Ω_jj, on correlations, of a fit that is not running off to infinity.
_NEARLY_SINGULAR = 1e4


class ScannedEstimate:
    def __init__(
        self,
        sample: Sample,
        options: Options,
        resampled: bool = False,
        most_dense: int = MOST_VARIABLES_DENSE,
        optional: bool = False,
    ) -> None:
        """If the adjustments leave no more than `most_dense` variables, they get a whole matrix after all.

        If scans are `optional`, so does any input on which the matrix would give a better answer.
        """
        self._most_dense, self._optional = most_dense, optional
        self._sample, self._options, self._resampled = sample, options, resampled
        self._method = cast(type[Scanning], fitter_of(fitter_of(options.method).scanning or ""))
        self._scan: tuple[int, Scan] | None = None

    def pending(self, done: Outputs) -> list[str]:
        if _START not in done:
            return [_START]
        number = _last_search(done)
        if self._is_last(number, done[f"{number}-search"]):
            return []
        parts = self._parts(done, number + 1)
        return [f"{number + 1}-search"] if parts[0] in done else parts

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        started, (number, part) = time.perf_counter(), unit.split("-")
        if part == "search":
            output = self._search(done, int(number), control) if int(number) else self._start(control)
        else:
            scan = self._scan_after(done, int(number) - 1, control)
            strips = cut_into_units(*scan.vectors.shape)[int(part)]
            output = {
                **scan_strips(scan, strips, control.check)._asdict(),
                "per_node": np.array(scan.per_node),
            }
        return output | {"seconds": np.array(time.perf_counter() - started)}

    def finish(self, done: Outputs, control: Control) -> Network:
        self._scan = None
        if not self._needs_matrix(output := done[f"{_last_search(done)}-search"]):
            network = self._concluded(done, _stage(output), control)
            if network.diagnostics.converged or not self._optional:
                return network
        vars(self).pop("_prepared", None)
        return DirectEstimate(self._sample, self._options, self._resampled).finish(done, control)

    def _concluded(self, done: Outputs, last: Stage, control: Control) -> Network:
        adjusted = self._prepared[0]

        def solve(problem: Problem) -> Estimate:
            assert isinstance(problem, WideProblem)
            fitter = self._fitter(problem, control)
            own = fitter.result(last)
            fit, selection, *_ = estimate = Estimate(own) if own else fit_or_select(fitter, self._resampled)
            # Any shrinkage gives it an optimum, but a little leaves that hard to reach.
            enough = problem.shrinkage >= LAST_RESORT or (
                problem.shrinkage and self._options.shrinkage != "auto"
            )
            if not enough and _has_no_optimum(fit, selection, problem):
                raise UnboundedError
            close = problem.duplicates
            repeats = duplicate_notices(adjusted.rows, np.column_stack((close.i, close.j)), close.n_edges)
            details = fit.details | {"scans": _last_search(done)}
            return estimate._replace(fit=replace(fit, details=details, notices=(*repeats, *fit.notices)))

        seconds = sum(float(output["seconds"]) for output in done.values())
        problem = self._shrunk(self._problem.with_candidates(last.candidates, last.fit.precision))
        return solve_and_report(
            self._sample,
            self._options,
            control,
            solve,
            seconds,
            resampled=self._resampled,
            prepared=Prepared(adjusted, problem),
        )

    @cached_property
    def _prepared(self) -> tuple[AdjustedMoments, WideProblem]:
        return prepare_wide(self._sample, self._options, resampled=self._resampled)

    @property
    def _problem(self) -> WideProblem:
        return self._prepared[1]

    def _fitter(self, problem: WideProblem, control: Control) -> Scanning:
        options, n_samples = self._options, problem.moments.effective_n or 0.0
        least_gain = criterion_of(options.criterion).least_gain(options, problem.size, n_samples)
        return self._method(problem, options, control, least_gain)

    def _shrunk(self, problem: WideProblem) -> WideProblem:
        if self._options.shrinkage != "auto":
            return problem
        return problem.shrunk(self._method.needed_shrinkage(problem, self._sample.n_samples, self._options))

    def _parts(self, done: Outputs, number: int) -> list[str]:
        return [f"{number}-{part}" for part in range(len(cut_into_units(*done[_START]["shape"].tolist())))]

    def _is_last(self, number: int, search: Output) -> bool:
        over = number == self._method.most_scans or (number and _stage(search).settled)
        return over or self._needs_matrix(search)

    def _needs_matrix(self, search: Output) -> bool:
        if "account" not in search:
            return bool(search.get("needs_matrix", False) or search["shape"][0] <= self._most_dense)
        stage = _stage(search)
        affordable = (
            self._options.penalised and self._most_dense and len(search["diagonal"]) <= LARGEST_FALLBACK
        )
        return stage.struggling and bool(self._optional or affordable)

    def _scan_after(self, done: Outputs, number: int, control: Control) -> Scan:
        search = done[f"{number}-search"]
        if STORED + "vectors" in search:
            return Scan.from_arrays(search)
        # A job that an earlier version began has no scan stored.
        if self._scan is None or self._scan[0] != number:
            self._scan, fitter = None, self._fitter(self._problem, control)
            self._scan = number, fitter.next_scan(_stage(search)) if number else fitter.first_scan()
        return self._scan[1]

    def _start(self, control: Control) -> Output:
        try:
            vectors = self._problem.vectors
        except NotFactorable:
            return {"needs_matrix": np.array(True)}
        output: Output = {"shape": np.array(vectors.shape)}
        if self._needs_matrix(output):
            return output
        scan = self._fitter(self._problem, control).first_scan()
        if self._optional and scan.vectors is not vectors:  # large components had to be set aside
            return output | {"needs_matrix": np.array(True)}
        return output | scan.arrays()

    def _search(self, done: Outputs, number: int, control: Control) -> Output:
        self._scan, before, units = None, done[f"{number - 1}-search"], self._parts(done, number)
        before.pop(STORED + "vectors", None)  # frees a copy of the table, whose scan is over
        lists = (Found(done[unit]["keys"], done[unit]["sizes"]) for unit in units)
        found = strongest(lists, self._problem.size, int(done[units[0]]["per_node"]))
        last = _stage(before) if number > 1 else None
        known, start = (last.candidates, last.fit.precision) if last else (found.keys, self._problem.start)
        problem = self._shrunk(self._problem.with_candidates(merged(known, found.keys), start))
        candidates, fit, *flags = self._fitter(problem, control).absorb(found, last)
        account = to_json([fit.converged, fit.iterations, fit.details, fit.notices, *map(bool, flags)])
        output = fit.precision.arrays() | {
            "candidates": candidates,
            "objective": np.array(fit.objective),
            "account": np.frombuffer(account, np.uint8),
        }
        if self._is_last(number, output):
            return output
        return output | self._fitter(self._problem, control).next_scan(_stage(output)).arrays()


def _has_no_optimum(fit: Fit, selection: Selection | None, problem: Problem) -> bool:
    """With no matrix whose rank could be found beforehand, only the fit shows that shrinkage is needed."""
    if selection is not None and any(point.failed for point in selection.curve):
        return True
    return not fit.converged and (fit.precision.diagonal * problem.units**2).max() > _NEARLY_SINGULAR


def _last_search(done: Outputs) -> int:
    return max(int(unit.partition("-")[0]) for unit in done if unit.endswith("search"))


def _stage(output: Output) -> Stage:
    converged, steps, details, notices, *flags = orjson.loads(output["account"].tobytes())
    precision = Precision.from_arrays(output)
    fit = Fit(
        precision, float(output["objective"]), converged, steps, details, restore(tuple[Notice, ...], notices)
    )
    return Stage(output["candidates"], fit, *flags)
