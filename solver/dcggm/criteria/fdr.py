"""`fdr`: the most edges whose Bayesian false discovery rate, 1 − mean probability, is at most `fdr`."""

from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Floats
from dcggm.criteria.posterior import PosteriorCriterion
from dcggm.selection.criterion import PATIENCE, Score
from dcggm.selection.path import Point

_ROUNDING = 1e-12


class FalseDiscoveryRate(PosteriorCriterion):
    label = "Expected share of false edges"

    def best_size(self, hits: Floats) -> int:
        return int(np.count_nonzero(1 - hits / np.arange(1, len(hits) + 1) <= self.options.fdr + _ROUNDING))

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        if not full.n_edges:
            return Score(0.0, 0)
        return Score(1 - self.posterior.any_edge * float(self.posterior.of(full.keys).mean()), full.n_edges)

    def choose(self, scores: Sequence[Score]) -> int:
        within = [place for place, score in enumerate(scores) if score.value <= self.options.fdr + _ROUNDING]
        return max(within, key=lambda place: scores[place].n_edges) if within else super().choose(scores)

    def has_turned(self, scores: Sequence[Score]) -> bool:
        return len(scores) - 1 - self.choose(scores) >= PATIENCE and scores[-1].value > self.options.fdr


CRITERION = FalseDiscoveryRate
