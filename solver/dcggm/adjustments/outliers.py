"""`outliers`: wild cells, codes that stand for a gap, and rows with heavy tails."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import fdtri, polygamma, stdtrit

from dcggm.adjustments.margins import Margins
from dcggm.adjustments.rows import Rows
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.arrays import Bools, Floats, Ints
from dcggm.options import Options
from dcggm.support.wording import counted

# A bad value here shows in `benchmarks.complications --parts recipes warnings`.

# In robust deviations. Nearer would cut the tails of sound variables; further lets more noise through.
_WILD = 4.0
# Wild cells matter once they make up this share of a variable's variance.
_HARMFUL_SHARE = 0.1
# The squared variation of the rows' sizes that costs edges: Student's t with about 11 degrees of freedom.
_HEAVY = 0.05
# Tails lighter than this leave the weights all but equal.
_FREEDOMS = np.geomspace(1, 60, 80)
# Distances use the correlations with this many rows per variable, up to this many variables.
_ROWS_PER_VARIABLE, _MOST_VARIABLES = 4, 1000
_PASSES, _RIDGE = 6, 0.02


def check_codes(view: View) -> Finding | None:
    if view.options.outliers != "keep":
        return None
    codes = _codes(view.margins)
    if not (coded := np.asarray(~np.isnan(codes).all(axis=0))).any():
        return None
    return Finding(
        "wild_cells",
        f"One value, such as {codes[~np.isnan(codes)][0]:g}, is repeated far from all the others in "
        f"{named(view.rows.names, coded)}, as a code for a gap would be.",
        "Variables that have it in the same rows get a strong false edge.",
        {"outliers": "robust"},
    )


def _codes(margins: Margins) -> Floats:
    """Each variable's lowest and highest value, if it is repeated and as far from the rest as they spread."""
    ordered, counts = margins.ordered, margins.counts
    ends = margins.quantiles([0.0, 1.0]).T
    low, high = (np.count_nonzero(ordered == end[:, None], axis=1) for end in ends)
    codes, every = np.full(ends.shape, np.nan), np.arange(len(counts))
    if max(low.max(), high.max()) < 2:
        return codes
    second, second_last = (
        ordered[every, np.minimum(low, counts - 1)],
        ordered[every, np.maximum(counts - high - 1, 0)],
    )
    inner = np.maximum(second_last - second, 0)
    far = np.array([second - ends[0], ends[1] - second_last])
    # The range of the rest takes in the other end, unless that is far off too.
    rest = inner + np.where(far[::-1] > inner, 0, far[::-1])
    repeats = np.array([low, high])
    found = (
        (repeats >= 2)
        & (2 * repeats < counts)
        & (counts - repeats >= 10)
        & (margins.n_levels >= 5)
        & (far >= rest)
    )
    codes[found] = ends[found]
    return codes


def check_wild(view: View) -> Finding | None:
    margins = view.margins
    if view.options.outliers != "keep":
        return None
    if view.options.correlation == "polychoric":
        margins = Margins(view.raw.only(view.rows.names).matrix)  # residuals of a few levels always look odd
    n, p = margins.scores.shape
    # The spread is itself estimated, so chance reaches as far as Student's t does.
    limit = max(-float(stdtrit(max(0.5 * n * view.rows.worth, 2), 0.002 / (n * p))), _WILD + 1)
    sizes = np.abs(margins.scores)
    if sizes.max() < limit:
        return None
    wild = sizes > limit * _row_sizes(sizes)
    # A row that was taken for its outlandish value stands for itself alone, so count on the safe side.
    shares = np.where(wild, np.minimum(sizes, 1e100) ** 2, 0).sum(axis=0)
    shares /= np.where(wild.sum(axis=0) > 1, n, len(view.sample.matrix))
    if not (harmed := shares > _HARMFUL_SHARE).any():
        return None
    return Finding(
        "wild_cells",
        f"Some values lie up to {sizes[wild].max():.3g} robust deviations from the rest, in "
        f"{named(view.rows.names, harmed, shares)}.",
        "Such cells drown a variable's real links, and two in one row make a false edge.",
        {"outliers": "robust"},
    )


def _row_sizes(sizes: Floats) -> Floats:
    """A cell is not wild if its whole row is large. Weights deal with such rows."""
    if sizes.shape[1] < 5:
        return np.ones((len(sizes), 1))
    return np.asarray(np.maximum(np.median(sizes, axis=1, keepdims=True) / 0.6745, 1))


def check_tails(view: View) -> Finding | None:
    """Whether the values of a row are large together, more than their correlations explain."""
    fine = view.margins.n_levels[view.some] > 7
    if view.options.outliers != "keep" or view.options.correlation == "polychoric" or fine.sum() < 3:
        return None
    sizes, r = np.abs(view.tamed[:, fine]), view.correlation[np.ix_(fine, fine)].clip(-1, 1)
    n, p = sizes.shape
    sizes = sizes / np.maximum(sizes.mean(axis=0), 1e-12) - 1
    products = (sizes.sum(axis=1) ** 2 - np.einsum("ij,ij->i", sizes, sizes)) / (p * (p - 1))
    normal = ((r * np.arcsin(r) + np.sqrt(1 - r * r) - 1).sum() - p * (np.pi / 2 - 1)) / (p * (p - 1))
    excess = products.mean() - normal
    if excess < _HEAVY or excess < 2.5 * products.std() / np.sqrt(n * view.rows.worth):
        return None
    together = np.zeros(len(fine))
    together[fine] = sizes.sum(axis=1) @ sizes
    return Finding(
        "heavy_tails",
        "Some rows are extreme in many variables at once, "
        f"above all in {named(view.some_names, fine, together)}.",
        "Those few rows then decide the correlations, which loses real edges and invents others.",
        {"outliers": "robust"},
    )


@dataclass(frozen=True, eq=False)
class Codes(Step):
    code = "codes"
    codes: Floats
    count: int

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if options.outliers == "keep" or np.isnan(codes := _codes(Margins(rows.matrix))).all():
            return None
        return cls(codes, sum(int(np.count_nonzero(rows.matrix == end)) for end in codes))

    def apply(self, rows: Rows) -> Rows:
        coded = (rows.matrix == self.codes[0]) | (rows.matrix == self.codes[1])
        return rows.holding(np.where(coded, np.nan, rows.matrix))

    def accounts(self) -> dict[str, str]:
        example = self.codes[~np.isnan(self.codes)][0]
        return {"outliers": f"Took {counted(self.count, 'cell')} with a code such as {example:g} as missing."}


@dataclass(frozen=True, eq=False)
class Fences(Step):
    code = "fences"
    centre: Floats
    spread: Floats
    scales: Ints
    """The ordinal variables, in which a value between the levels is wild too."""
    count: int

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        # Ranks bound a wild value already, and fences would cut off the long side of a skewed variable.
        if options.outliers == "keep" or options.correlation not in ("pearson", "polychoric"):
            return None
        if rows.noise is not None:
            return None
        margins = Margins(rows.matrix)
        whole = np.mean(np.nan_to_num(rows.matrix % 1) == 0, axis=0) >= 0.95
        step = cls(
            margins.centre, margins.spread, np.flatnonzero(whole & (options.correlation == "polychoric")), 0
        )
        return replace(step, count=int(np.count_nonzero(step._wild(rows))))

    def apply(self, rows: Rows) -> Rows:
        return rows.holding(np.where(self._wild(rows), np.nan, rows.matrix))

    def _wild(self, rows: Rows) -> Bools:
        sizes = np.nan_to_num(np.abs(rows.matrix - self.centre) / self.spread)
        wild: Bools = sizes > _WILD * _row_sizes(sizes)
        wild[:, self.scales] |= rows.matrix[:, self.scales] % 1 > 0
        return wild

    def accounts(self) -> dict[str, str]:
        text = f"Took {counted(self.count, 'cell')} beyond {_WILD:g} robust deviations as missing."
        return {"outliers": text} if self.count else {}


@dataclass(frozen=True, eq=False)
class Weights(Step):
    """Student's weights (ν + p)/(ν + d²), put on by drawing each row toward the centre."""

    code = "weights"
    centre: Floats
    spread: Floats
    whitener: Floats | None
    unit: float
    dimensions: float
    freedom: float
    mean_log_weight: float = 0.0

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if options.outliers == "keep" or options.correlation == "polychoric":
            return None
        margins, (n, p) = Margins(rows.matrix), rows.matrix.shape
        full = n >= _ROWS_PER_VARIABLE * p and p <= _MOST_VARIABLES
        centre, observed = margins.centre, ~np.isnan(rows.matrix)
        step = cls(centre, margins.spread, None, 1.0, p, 3.0)
        weights = 1 / (1 + step._distances(rows) / p)
        for _ in range(_PASSES):
            centre = weights @ np.nan_to_num(rows.matrix) / np.maximum(weights @ observed, 1e-300)
            scores = np.nan_to_num((rows.matrix - centre) / margins.spread) * np.sqrt(weights)[:, None]
            whitener, dimensions = (_whitener(scores), p) if full else (None, _dimensions(scores))
            distances = cls(centre, margins.spread, whitener, 1.0, dimensions, 3.0)._distances(rows)
            seen = distances[distances > 0]
            if len(seen) < 5:
                return None
            # The variance of log d² is that of a χ² for the dimensions, and one for the tails.
            excess = np.log(seen).var() - polygamma(1, dimensions / 2)
            freedom = float(_FREEDOMS[np.abs(polygamma(1, _FREEDOMS / 2) - excess).argmin()])
            unit = float(np.median(seen) / (dimensions * fdtri(dimensions, freedom, 0.5)))
            step = cls(centre, margins.spread, whitener, unit, dimensions, freedom)
            weights = (freedom + dimensions) / (freedom + distances / unit)
        return (
            replace(step, mean_log_weight=float(np.log(weights).mean()))
            if step.freedom < _FREEDOMS[-1]
            else None
        )

    def _distances(self, rows: Rows) -> Floats:
        scores = np.nan_to_num((rows.matrix - self.centre) / self.spread)
        scores = scores if self.whitener is None else scores @ self.whitener
        observed = np.maximum(np.mean(~np.isnan(rows.matrix), axis=1), 1e-9)
        return np.asarray(np.einsum("ij,ij->i", scores, scores) / observed / self.unit)

    def apply(self, rows: Rows) -> Rows:
        weights = (self.freedom + self.dimensions) / (self.freedom + self._distances(rows))
        return rows.holding(self.centre + (rows.matrix - self.centre) * np.sqrt(weights)[:, None])

    def accounts(self) -> dict[str, str]:
        return {
            "outliers": "Weighted extreme rows down, "
            f"as for Student's t with {self.freedom:.2g} degrees of freedom."
        }

    @property
    def scale(self) -> str:
        return "in rows of typical size"


def _whitener(scores: Floats) -> Floats:
    scatter = scores.T @ scores / len(scores)
    identity = np.eye(len(scatter))
    factor = np.linalg.cholesky(scatter + _RIDGE * max(scatter.diagonal().mean(), 1e-12) * identity)
    return np.asarray(solve_triangular(factor, identity, lower=True).T)


def _dimensions(scores: Floats) -> float:
    """How many independent variables these are worth, from the products of different rows."""
    gram = scores[:300] @ scores[:300].T
    squares = (np.vdot(gram, gram) - gram.diagonal() @ gram.diagonal()) / max(len(gram) * (len(gram) - 1), 1)
    return float(np.clip(gram.diagonal().mean() ** 2 / max(squares, 1e-300), 1, scores.shape[1]))
