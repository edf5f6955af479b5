"""`stars` (Liu, Roeder and Wasserman, 2010): the densest graph that subsamples still agree on."""

import math
from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Ints
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from dcggm.selection.criterion import Criterion, Score
from dcggm.selection.path import Path, Point

# The values of StARS's authors.
_SUBSAMPLES = 20
_MAX_INSTABILITY = 0.05


class Stars(Criterion):
    label = "StARS instability"

    @property
    def n_resamples(self) -> int:
        return _SUBSAMPLES

    @property
    def _n_pairs(self) -> int:
        return max(self.n_variables * (self.n_variables - 1) // 2, 1)

    def split(self, resample: int, units: ResamplingBlocks) -> tuple[Ints, None]:
        n = int(units.bounds[-1])
        size = max(int(min(10 * math.sqrt(n), 0.8 * n)), min(n, 4))
        return np.sort(units.shuffled(np.random.default_rng([self.options.seed, resample]))[:size]), None

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        """The chance that two subsamples disagree about a pair."""
        _, counts = np.unique(np.concatenate([point.keys for point in resampled]), return_counts=True)
        share = counts / len(resampled)
        return Score(float(2 * share @ (1 - share)) / self._n_pairs, full.n_edges)

    def resample_has_turned(self, path: Path) -> bool:
        last = path[max(path)]
        return last.failed or last.n_edges > 2 * _MAX_INSTABILITY * self._n_pairs

    def choose(self, scores: Sequence[Score]) -> int:
        """Instability falls again as graphs fill up, so only its first crossing counts."""
        fitted = [index for index, score in enumerate(scores) if score.value < np.inf]
        chosen = fitted[0] if fitted else 0
        for index in fitted:
            if scores[index].value > _MAX_INSTABILITY:
                break
            chosen = index
        return chosen

    def has_turned(self, scores: Sequence[Score]) -> bool:
        return any(score.value > _MAX_INSTABILITY for score in scores)


CRITERION = Stars
