"""Selections that fit a path per fold or subsample, as rounds of independent units.

Unit "2-4" is the second round's work on resample 4, and "2-all" that on all the rows. In the first
round each path stops by its own lights. Later rounds fill in what the combined score asks for.
"""

import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from dcggm.arrays import Floats, Output
from dcggm.checks.edges import constraints
from dcggm.criteria.ebic import Ebic
from dcggm.driver.account import Estimate, solve_and_report
from dcggm.driver.plan import Outputs
from dcggm.driver.problems import prepare
from dcggm.driver.registry import criterion_of, fitter_of
from dcggm.methods.grid import Grid, given_grid
from dcggm.methods.problem import Problem
from dcggm.network import Network
from dcggm.options import Options
from dcggm.preprocessing.pipeline import adjust
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from dcggm.preprocessing.rows import arrange
from dcggm.selection.choice import conclude
from dcggm.selection.criterion import Criterion
from dcggm.selection.path import Path, extend, from_output, to_output
from dcggm.selection.stopping import path_until_turned, wanted
from dcggm.support.control import Control
from dcggm.table.sample import Sample

_GRID_UNIT = "0-grid"
_ALL_ROWS = "all"


class ResampledSelection:
    def __init__(self, sample: Sample, options: Options, resampled: bool = False) -> None:
        self._sample, self._options, self._resampled = sample, options, resampled
        self._method = fitter_of(options.method)

    @cached_property
    def _adjusted(self) -> Sample:
        return adjust(self._sample, self._options, resampled=self._resampled).rows

    @cached_property
    def _criterion(self) -> Criterion:
        n_rows = len(self._adjusted.matrix) * getattr(self._adjusted, "ess_ratio", 1)
        return criterion_of(self._options.criterion)(self._options, self._adjusted.n_variables, n_rows)

    @cached_property
    def _tracks(self) -> list[str]:
        return [_ALL_ROWS, *map(str, range(self._criterion.n_resamples))]

    def _track_problem(self, track: str, control: Control) -> tuple[Problem, Floats | None]:
        """With the second moments of the rows that it holds out, if any."""
        sample, options = self._adjusted, self._options
        if track == _ALL_ROWS:
            return prepare(sample, options, control, resampled=self._resampled).problem, None
        if (n_folds := options.n_folds) and sample is not self._sample:
            # A fold learns every adjustment from its own rows. Only the choice of variables is shared.
            sample, options = (
                arrange(self._sample, options).only(sample.names),
                replace(options, min_prevalence=0),
            )
        rows, others = self._criterion.split(int(track), ResamplingBlocks.of(sample, options, n_folds))
        adjusted, problem = prepare(sample.rows(rows), options, control, resampled=True)
        if others is None:
            return problem, None
        return problem, problem.in_solved_units(adjusted.held_out(sample.rows(others), options))

    def pending(self, done: Outputs) -> list[str]:
        if self._options.penalised and self._options.grid is None and _GRID_UNIT not in done:
            return [_GRID_UNIT]
        number = 1 + max(map(_round, done), default=0)
        if number == 1:
            return [f"1-{track}" for track in self._tracks]
        paths = self._paths(done)
        needed = set(wanted(self._criterion, self._grid(done), paths[0], paths[1:]))
        return [
            f"{number}-{track}" for track, path in zip(self._tracks, paths, strict=True) if needed - set(path)
        ]

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        started = time.perf_counter()
        if unit == _GRID_UNIT:
            problem = prepare(self._sample, self._options, control, resampled=self._resampled).problem
            fitter = self._method(problem, self._options, control)
            output: Output = {"largest_penalty": np.array([fitter.sparsest()])}
        else:
            earlier = {name: done[name] for name in done if _round(name) < _round(unit)}
            output = self._run_track(unit.partition("-")[2], earlier, control)
        return output | {"seconds": np.array(time.perf_counter() - started)}

    def finish(self, done: Outputs, control: Control) -> Network:
        full, *resampled = self._paths(done)

        def solve(problem: Problem) -> Estimate:
            fitter = self._method(problem, self._options, control)
            return Estimate(*conclude(self._criterion, fitter, self._grid(done), full, resampled))

        seconds = sum(float(output["seconds"]) for output in done.values())
        return solve_and_report(
            self._sample, self._options, control, solve, seconds, resampled=self._resampled
        )

    def _run_track(self, track: str, earlier: Outputs, control: Control) -> Output:
        criterion, options, grid = self._criterion, self._options, self._grid(earlier)
        problem, held_out = self._track_problem(track, control)
        fitter = self._method(problem, options, control)

        paths = self._paths(earlier)
        path = paths[self._tracks.index(track)]
        known = set(path)
        if known:
            extend(path, fitter, grid, wanted(criterion, grid, paths[0], paths[1:]), held_out)
        elif track == _ALL_ROWS:
            # A mild EBIC turns near where the resamples will.
            path = path_until_turned(
                Ebic(replace(options, gamma=0.25), criterion.n_variables, criterion.n_samples), grid, fitter
            )
        else:
            extend(
                path,
                fitter,
                grid,
                grid.coarse,
                held_out,
                lambda path: not grid.exhaustive and criterion.resample_has_turned(path),
            )
        return to_output({index: point for index, point in path.items() if index not in known})

    def _grid(self, done: Outputs) -> Grid:
        sample, options = self._adjusted, self._options
        if options.grid is not None:
            return given_grid(options.grid, falling=options.penalised)
        p = sample.n_variables
        required, forbidden = map(len, constraints(sample.names, options))
        sparsest = float(done[_GRID_UNIT]["largest_penalty"][0]) if _GRID_UNIT in done else required
        return self._method.usual_grid(self._criterion.spacing, sparsest, p, p * (p - 1) // 2 - forbidden)

    def _paths(self, done: Outputs) -> list[Path]:
        paths: dict[str, Path] = {track: {} for track in self._tracks}
        for unit in done:
            if unit != _GRID_UNIT:
                paths[unit.partition("-")[2]] |= from_output(done[unit])
        return list(paths.values())


def _round(unit: str) -> int:
    return int(unit.partition("-")[0])
