"""`correlation`: skewed variables and coarse scales, which are mapped to a normal scale by their ranks."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from dcggm.adjustments.margins import Margins, misfit
from dcggm.adjustments.rows import Rows
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.arrays import Bools, Floats
from dcggm.moments.ordinal import ordinal_scales
from dcggm.moments.standard import find_gaps, standardise
from dcggm.options import Options
from dcggm.table.sample import Sample

# A bad value here shows in `benchmarks.complications --parts recipes warnings`.

# With more levels than this, Pearson's correlation loses too little to matter.
MOST_COARSE_LEVELS = 7
# A misfit of this size costs edges. Chance adds up to the second, over n, in a single variable.
_MISFIT, _CHANCE = 0.045, 2.2
# Enough points to follow a smooth distribution, and few enough to store with every model.
_KNOTS = 41
# Correcting for all the noise of coarse residuals magnifies their errors more than it removes bias.
_CORRECTED = 0.6


def misshapen(view: View) -> Bools:
    """The variables that are far from normal, each on its own evidence or by that of them all."""
    margins = view.margins
    fine = margins.n_usual_levels > MOST_COARSE_LEVELS
    sizes, n = np.where(fine, misfit(margins.shape), 0), np.maximum(margins.counts * view.rows.worth, 1)
    alone = sizes > _MISFIT + _CHANCE * np.log(20 * len(sizes)) / n
    together = fine.sum() >= 4 and np.median(sizes[fine] - _CHANCE / n[fine]) > _MISFIT * 0.6
    return np.asarray(sizes > _MISFIT * 0.6 if together else alone)


def check_skew(view: View) -> Finding | None:
    if view.options.correlation != "pearson" or not (skewed := misshapen(view)).any():
        return None
    return Finding(
        "skewed",
        "Far from normal, as with skew or long tails: "
        f"{named(view.rows.names, skewed, misfit(view.margins.shape))}.",
        "A few extreme values then dominate Pearson correlations, which loses edges and invents others.",
        {"correlation": "nonparanormal"},
    )


def check_ordinal(view: View) -> Finding | None:
    margins = view.margins
    if np.quantile(margins.n_levels, 0.2) > len(view.rows.matrix) / 4:
        return None
    coarse = (margins.n_levels > 1) & (
        margins.n_usual_levels <= np.minimum(MOST_COARSE_LEVELS, margins.counts / 4)
    )
    if view.options.correlation != "pearson" or coarse.sum() < max(2, len(coarse) / 4):
        return None
    return Finding(
        "coarse_scales",
        f"Ordinal, with at most {MOST_COARSE_LEVELS} levels: {named(view.rows.names, coarse)}.",
        "Pearson correlations understate their links, and leave false edges between their neighbours.",
        {"correlation": "polychoric"},
    )


@dataclass(frozen=True, eq=False)
class Ranks(Step):
    """Each value's normal score, given the variable's own mean and deviation, as the moments give it."""

    code = "ranks"
    knots: Floats
    """For each variable, values and their standard scores. The last is repeated to fill the row."""
    mean: Floats
    deviation: Floats
    noise: Floats

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        return None if options.correlation == "pearson" else cls.of(rows, options)

    @classmethod
    def of(cls, rows: Sample, options: Options) -> Self:
        margins, p = Margins(rows.matrix), rows.n_variables
        _, mean, deviation, _ = standardise(rows.matrix, find_gaps(rows.matrix))
        scales = ordinal_scales(rows.matrix) if options.correlation == "polychoric" else {}
        knots, noise = np.zeros((p, 2, _KNOTS)), np.zeros(p)
        for column, (ordered, n) in enumerate(zip(margins.ordered, margins.counts.tolist(), strict=True)):
            known = ordered[: max(n, 1)] if n else np.zeros(1)
            places = (
                ndtr(np.linspace(-1, 1, _KNOTS) * ndtri(len(known) / (len(known) + 1))) * (len(known) + 1) - 1
            )
            values = np.unique(
                known if margins.n_levels[column] <= _KNOTS else known[np.rint(places).astype(int)]
            )
            if scale := scales.get(column):
                # The latent variable's mean at each level, stretched to follow that variable one for one.
                scores = -np.diff(scale.densities, prepend=0, append=0) / scale.shares / scale.information
                noise[column] = _CORRECTED * (1 / scale.information - 1) * deviation[column] ** 2
            elif options.correlation == "polychoric":
                scores = (values - mean[column]) / deviation[column]
            else:
                ranks = np.searchsorted(known, values, "left") + np.searchsorted(known, values, "right") + 1
                scores = ndtri(ranks / (2 * len(known) + 2))
            pairs = np.array([values, scores])
            knots[column] = pairs[:, np.minimum(np.arange(_KNOTS), len(values) - 1)]
        return cls(knots, mean, deviation, noise)

    def apply(self, rows: Rows) -> Rows:
        matrix = np.empty(rows.matrix.shape)
        for column, (values, scores) in enumerate(self.knots):
            own = rows.matrix[:, column]
            # Past the values seen, a score grows slowly: an anomaly shows, without swamping its row.
            beyond = (own - own.clip(values[0], values[-1])) / ((values[-1] - values[0]) or 1.0)
            further = np.sign(beyond) * np.log1p(6 * np.abs(beyond)) * (scores[-1] - scores[0]) / 6
            matrix[:, column] = np.interp(own, values, scores) + further
        matrix = self.mean + self.deviation * matrix
        return replace(rows, matrix=matrix, noise=self.noise if self.noise.any() else None)

    def accounts(self) -> dict[str, str]:
        return {}

    @property
    def scale(self) -> str:
        return "as normal scores with each variable's own mean and standard deviation"
