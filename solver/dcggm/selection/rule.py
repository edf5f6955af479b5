"""What every criterion offers, and how a grid is walked under one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Ints
from dcggm.errors import Notice
from dcggm.options import Options
from dcggm.selection.grid import Grid
from dcggm.selection.path import Path, Point

_PATIENCE = 3


class Score(NamedTuple):
    """Lower is better. Infinite where a fit failed."""

    value: float
    n_edges: int
    standard_error: float | None = None


@dataclass
class Rule:
    """A criterion. One that resamples the rows is run as a unit per resample."""

    options: Options
    n_variables: int
    n_samples: float

    @property
    def n_resamples(self) -> int:
        return 0

    def split(self, resample: int) -> tuple[Ints, Ints | None]:
        """The rows to fit, and the rows to score the fits on."""
        raise NotImplementedError

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        """Judge one sparsity by its fit to all the rows and to each resample."""
        raise NotImplementedError

    def resample_has_turned(self, path: Path) -> bool:
        """Whether one resample, which cannot see the others, has probably gone far enough."""
        raise NotImplementedError

    def choose(self, scores: Sequence[Score]) -> int:
        return int(np.argmin([score.value for score in scores]))

    def notices(self, chosen: Point) -> tuple[Notice, ...]:
        return ()

    def has_turned(self, scores: Sequence[Score]) -> bool:
        """Whether denser graphs are clearly past the best one."""
        best = self.choose(scores)
        past = len(scores) - 1 - best >= _PATIENCE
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


def wanted(rule: Rule, grid: Grid, full: Path, resampled: Sequence[Path]) -> list[int]:
    """The positions that every path should hold, in view of what they hold so far."""
    coarse, paths = grid.coarse, [full, *resampled]
    if grid.exhaustive:
        return coarse
    reaches = sorted(sum(index in path for index in coarse) for path in paths)
    scores = rule.scores(full, resampled, coarse[: reaches[0]])
    reach = reaches[0]
    if not rule.has_turned(scores):
        reach = max(reach + _PATIENCE, reaches[len(reaches) // 2])
    best = rule.choose(scores)
    settled = best + 1 < len(scores) or len(scores) == len(coarse)
    return sorted({*coarse[:reach], *(grid.around(coarse[best]) if settled else ())})
