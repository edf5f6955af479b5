"""Following a grid from sparse to dense, no further than a criterion needs."""

from collections.abc import Sequence

from dcggm.methods.base import Fitter
from dcggm.methods.grid import Grid
from dcggm.selection.criterion import PATIENCE, Criterion, Score
from dcggm.selection.path import Path, extend


def path_until_turned(criterion: Criterion, grid: Grid, fitter: Fitter) -> Path:
    path: Path = {}
    scores: list[Score] = []

    def enough(path: Path) -> bool:
        scores.extend(criterion.scores(path, [], [max(path)]))
        return not grid.exhaustive and criterion.has_turned(scores)

    extend(path, fitter, grid, grid.coarse, enough=enough)
    return path


def wanted(criterion: Criterion, grid: Grid, full: Path, resampled: Sequence[Path]) -> list[int]:
    """The positions that every path should hold, in view of what they hold so far."""
    coarse, paths = grid.coarse, [full, *resampled]
    if grid.exhaustive:
        return coarse
    reaches = sorted(sum(index in path for index in coarse) for path in paths)
    scores = criterion.scores(full, resampled, coarse[: reaches[0]])
    reach = reaches[0]
    if not criterion.has_turned(scores):
        reach = max(reach + PATIENCE, reaches[len(reaches) // 2])
    best = criterion.choose(scores)
    settled = best + 1 < len(scores) or len(scores) == len(coarse)
    return sorted({*coarse[:reach], *(grid.around(coarse[best]) if settled else ())})
