"""`auto`: the graph with the highest F1 score that the edge probabilities lead us to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dcggm.errors import Notice
from dcggm.selection.averaging import Beliefs
from dcggm.selection.path import Point
from dcggm.selection.rule import Rule, Score

_CONVINCING_SHARE = 0.6


@dataclass
class ExpectedF1(Rule):
    beliefs: Beliefs = field(kw_only=True)

    def score(self, full: Point, resampled: Sequence[Point]) -> Score:
        """One minus the expected F1."""
        beliefs = self.beliefs
        if not full.n_edges:
            return Score(1 - beliefs.chance_of_no_edge, 0)
        return Score(1 - 2 * self._hits(full) / (full.n_edges + beliefs.expected_edges), full.n_edges)

    def notices(self, chosen: Point) -> tuple[Notice, ...]:
        hits = self._hits(chosen)
        if hits >= _CONVINCING_SHARE * chosen.n_edges:
            return ()
        message = (
            f"The evidence is weak: expect only about {hits:.1f} of these {chosen.n_edges} edges to be real, "
            "and treat them as leads. Criterion `ebic` keeps only convincing edges; more rows find more."
        )
        return (Notice("weak_evidence", message),)

    def _hits(self, point: Point) -> float:
        """How many of its edges we expect to be real."""
        beliefs = self.beliefs
        return (1 - beliefs.chance_of_no_edge) * float(
            beliefs.probabilities[np.isin(beliefs.keys, point.keys)].sum()
        )
