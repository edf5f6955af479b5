"""`auto`: the graph with the highest F1 score that the edge probabilities lead us to expect."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dcggm.errors import Notice
from dcggm.methods.base import Fitter
from dcggm.methods.dc import Dc
from dcggm.options import Options
from dcggm.selection.averaging import Beliefs, Ranked, average_graphs
from dcggm.selection.criterion import Judge, Score
from dcggm.selection.path import Point

# Below this expected precision the result warns. Higher would warn of most small samples.
_CONVINCING_SHARE = 0.6


@dataclass
class ExpectedF1(Judge):
    beliefs: Beliefs = field(kw_only=True)

    @classmethod
    def begin(cls, fitter: Fitter, n_samples: float) -> tuple[Self, Fitter]:
        """The walk runs on the search of `dc`, which then takes the edges in order of probability."""
        problem, options = fitter.problem, fitter.options
        dc = fitter if isinstance(fitter, Dc) else Dc(problem, options, fitter.control)
        beliefs = average_graphs(dc, n_samples, options.seed)
        judge = cls(options, problem.size, n_samples, beliefs=beliefs)
        return judge, Ranked(dc, beliefs) if fitter is dc else fitter

    @classmethod
    def matrices(cls, options: Options) -> float:
        return 0 if issubclass(options.fitter, Dc) else 3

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


CRITERION = ExpectedF1
