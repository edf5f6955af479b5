"""`cv`: K-fold cross-validation of the likelihood."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Ints
from dcggm.options import Options
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from dcggm.selection.criterion import Criterion, Score
from dcggm.selection.path import Path, Point


class CrossValidation(Criterion):
    label = "Held-out loss (lower is better)"
    spacing = "coarse"

    @classmethod
    def matrices(cls, options: Options) -> float:
        return 1

    @property
    def n_resamples(self) -> int:
        return self.options.folds

    def split(self, resample: int, units: ResamplingBlocks) -> tuple[Ints, Ints]:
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
        return 0 if self.options.penalised else super().clearly_more(n_edges)


CRITERION = CrossValidation
