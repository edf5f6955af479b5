"""What every criterion offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from dcggm.arrays import Ints
from dcggm.errors import Notice
from dcggm.methods.base import Fit, Fitter
from dcggm.methods.grid import Spacing
from dcggm.options import Options
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from dcggm.selection.path import Path, Point

# Worse scores in a row before a path may stop. More cost the densest fits; fewer stop at a bump, which
# `benchmarks.accuracy --parts simulated` would show.
PATIENCE = 3


class Score(NamedTuple):
    """Lower is better. Infinite where a fit failed."""

    value: float
    n_edges: int
    standard_error: float | None = None


@dataclass
class Criterion:
    """A criterion at work on one sample. It states here all that the rest of the solver may ask of it."""

    label: ClassVar[str] = "Score (lower is better)"
    """For the axis of its curve."""
    spacing: ClassVar[Spacing] = "fine"

    options: Options
    n_variables: int
    n_samples: float

    @classmethod
    def winner(cls, fitter: Fitter, n_samples: float) -> Fit | None:
        """The fit that it would choose, if that can be found without the curve."""
        return None

    @classmethod
    def matrices(cls, options: Options) -> float:
        """The p × p matrices that it holds beside the method's."""
        return 0

    @classmethod
    def suits_scans(cls, options: Options) -> bool:
        """Whether its graphs stay sparse among any number of variables, so that short lists hold them."""
        return False

    @classmethod
    def least_gain(cls, options: Options, n_variables: int, n_samples: float) -> float | None:
        """What every edge must gain in the objective, if that is all there is to the criterion."""
        return None

    @property
    def n_resamples(self) -> int:
        return 0

    def split(self, resample: int, units: ResamplingBlocks) -> tuple[Ints, Ints | None]:
        """The rows to fit, and the rows to score the fits on."""
        raise NotImplementedError

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        """Score one sparsity by its fit to all the rows and to each resample."""
        raise NotImplementedError

    def resample_has_turned(self, path: Path) -> bool:
        """Whether one resample, which cannot see the others, has probably gone far enough."""
        raise NotImplementedError

    def choose(self, scores: Sequence[Score]) -> int:
        """Of scores that differ only by rounding, the sparsest wins."""
        least = min(score.value for score in scores)
        return next(at for at, score in enumerate(scores) if not score.value > least + 1e-12 * abs(least))

    def notices(self, chosen: Point) -> tuple[Notice, ...]:
        return ()

    def has_turned(self, scores: Sequence[Score]) -> bool:
        """Whether denser graphs are clearly past the best one."""
        best = self.choose(scores)
        past = len(scores) - 1 - best >= PATIENCE
        return past and (
            scores[-1].value == np.inf or scores[-1].n_edges >= self.clearly_more(scores[best].n_edges)
        )

    def clearly_more(self, n_edges: int) -> float:
        return 1.3 * n_edges + 8

    def scores(self, full: Path, resampled: Sequence[Path], indices: Sequence[int]) -> list[Score]:
        return [self._score_or_fail(full[index], [path[index] for path in resampled]) for index in indices]

    def _score_or_fail(self, full: Point, resampled: Sequence[Point]) -> Score:
        if full.failed or any(point.failed for point in resampled):
            return Score(np.inf, full.n_edges)
        return self.score(full, resampled)
