"""`cv`: K-fold cross-validation of the likelihood."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from dcggm.adjustments.units import Units
from dcggm.arrays import Ints
from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.selection.criterion import Judge, Score
from dcggm.selection.path import Path, Point


class CrossValidation(Judge):
    label = "Held-out loss (lower is better)"
    resamples = smooth = True

    @classmethod
    def matrices(cls, options: Options) -> float:
        return 1

    @classmethod
    def n_folds(cls, options: Options) -> int:
        return options.folds

    @classmethod
    def check_splits(cls, options: Options, n_rows: int, fewest: int, found: str) -> None:
        if options.folds > n_rows:
            detail = f"`folds` is {options.folds} but {found}. Lower `folds`, or use `criterion` auto."
            raise InputError("too_few_rows", detail)
        if n_rows * (options.folds - 1) // options.folds < fewest:
            raise InputError(
                "too_few_rows",
                f"{found}, so with `folds` {options.folds} a training fold has fewer than {fewest}. "
                "Give more observations, or use `criterion` auto.",
            )

    @property
    def n_resamples(self) -> int:
        return self.options.folds

    def split(self, resample: int, units: Units) -> tuple[Ints, Ints]:
        fold = units.folds(self.options.folds, np.random.default_rng(self.options.seed))
        return np.flatnonzero(fold != resample), np.flatnonzero(fold == resample)

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        folds = [point.held_out for point in resampled]
        mean = statistics.fmean(folds)
        return Score(
            mean,
            full.n_edges,
            math.dist(folds, [mean] * len(folds)) / math.sqrt(len(folds) ** 2 - len(folds)),
        )

    def resample_has_turned(self, path: Path) -> bool:
        return self.has_turned([Score(point.held_out, point.n_edges) for point in path.values()])

    def clearly_more(self, n_edges: int) -> float:
        return 0 if self.options.fitter.penalised else super().clearly_more(n_edges)


CRITERION = CrossValidation
