"""`auto`: the graph with the highest F1 score that the edge probabilities lead us to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dcggm.selection.averaging import Beliefs
from dcggm.selection.path import Point
from dcggm.selection.rule import Rule, Score


@dataclass
class ExpectedF1(Rule):
    beliefs: Beliefs = field(kw_only=True)

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        """One minus the expected F1."""
        beliefs = self.beliefs
        if not full.n_edges:
            return Score(1 - beliefs.chance_of_no_edge, 0)
        hits = float(beliefs.probabilities[np.isin(beliefs.keys, full.keys)].sum())
        f1 = 2 * hits / (full.n_edges + float(beliefs.probabilities.sum()))
        return Score(1 - (1 - beliefs.chance_of_no_edge) * f1, full.n_edges)
