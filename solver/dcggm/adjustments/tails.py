"""`outliers`, for whole rows: heavy tails, and the weights that tame them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import fdtri, polygamma

from dcggm.adjustments.columns import per_column, some_of
from dcggm.adjustments.margins import Margins
from dcggm.adjustments.rows import Rows
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.arrays import Floats, Ints
from dcggm.moments.kinds import KINDS
from dcggm.options import Options

# A bad value here shows in `benchmarks.complications --parts recipes warnings`.

# The squared variation of the rows' sizes that costs edges: Student's t with about 11 degrees of freedom.
_HEAVY = 0.05
# Tails lighter than this leave the weights all but equal.
_FREEDOMS = np.geomspace(1, 60, 80)
# Distances use the correlations with this many rows per variable. This many variables tell a row's size.
_ROWS_PER_VARIABLE, _MOST_VARIABLES = 4, 1000
_PASSES, _RIDGE, _COMPONENTS = 6, 0.02, 16


def check_tails(view: View) -> Finding | None:
    """Whether the values of a row are large together, more than their correlations explain."""
    fine = view.margins.n_levels[view.some] > 7
    if view.options.outliers != "keep" or KINDS[view.options.correlation].latent or fine.sum() < 3:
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
class Weights(Step):
    """Student's weights (ν + p)/(ν + d²), put on by drawing each row toward the centre."""

    columns: Ints
    """Those that a row's size is judged by. `spread` and `whitener` are of these alone."""
    centre: Floats
    spread: Floats
    whitener: Floats | None
    unit: float
    dimensions: float
    freedom: float
    mean_log_weight: float = 0.0

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if options.outliers == "keep" or KINDS[options.correlation].latent:
            return None
        columns = some_of(rows.n_variables, _MOST_VARIABLES)
        margins = Margins(rows.matrix[:, columns])
        values, (n, p), own = margins.matrix, margins.matrix.shape, np.arange(len(columns))
        full = n >= _ROWS_PER_VARIABLE * p
        step = cls(own, margins.centre, margins.spread, None, 1.0, p, 3.0)
        weights = 1 / (1 + step._distances(values) / p)
        for _ in range(_PASSES):
            centre = _weighted_mean(values, weights)
            scores = np.nan_to_num((values - centre) / margins.spread) * np.sqrt(weights)[:, None]
            whitener, dimensions = (_whitener(scores), p) if full else _flattener(scores)
            distances = cls(own, centre, margins.spread, whitener, 1.0, dimensions, 3.0)._distances(values)
            seen = distances[distances > 0]
            if len(seen) < 5:
                return None
            # The variance of log d² is that of a χ² for the dimensions, and one for the tails.
            excess = np.log(seen).var() - polygamma(1, dimensions / 2)
            freedom = float(_FREEDOMS[np.abs(polygamma(1, _FREEDOMS / 2) - excess).argmin()])
            unit = float(np.median(seen) / (dimensions * fdtri(dimensions, freedom, 0.5)))
            step = cls(own, centre, margins.spread, whitener, unit, dimensions, freedom)
            weights = (freedom + dimensions) / (freedom + distances / unit)
        if step.freedom == _FREEDOMS[-1]:
            return None
        centre = per_column(rows.matrix, lambda block: _weighted_mean(block, weights))
        return replace(step, columns=columns, centre=centre, mean_log_weight=float(np.log(weights).mean()))

    def _distances(self, values: Floats) -> Floats:
        values = values[:, self.columns]
        scores = np.nan_to_num((values - self.centre[self.columns]) / self.spread)
        scores = scores if self.whitener is None else scores @ self.whitener
        observed = np.maximum(np.mean(~np.isnan(values), axis=1), 1e-9)
        return np.asarray(np.einsum("ij,ij->i", scores, scores) / observed / self.unit)

    def apply(self, rows: Rows) -> Rows:
        def weighted(values: Floats, _: Ints) -> Floats:
            weights = (self.freedom + self.dimensions) / (self.freedom + self._distances(values))
            return np.asarray(self.centre + (values - self.centre) * np.sqrt(weights)[:, None])

        return rows.by_rows(weighted)

    def accounts(self) -> dict[str, str]:
        return {
            "outliers": "Weighted extreme rows down, "
            f"as for Student's t with {self.freedom:.2g} degrees of freedom."
        }

    @property
    def scale(self) -> str:
        return "in rows of typical size"


def _weighted_mean(values: Floats, weights: Floats) -> Floats:
    observed = values == values
    return np.asarray(weights @ np.where(observed, values, 0) / np.maximum(weights @ observed, 1e-300))


def _whitener(scores: Floats) -> Floats:
    scatter = scores.T @ scores / len(scores)
    identity = np.eye(len(scatter))
    factor = np.linalg.cholesky(scatter + _RIDGE * max(scatter.diagonal().mean(), 1e-12) * identity)
    return np.asarray(solve_triangular(factor, identity, lower=True).T)


def _flattener(scores: Floats) -> tuple[Floats, float]:
    """With few rows only the leading components are known. Left in, they would decide a row's size."""
    n, p = scores.shape
    vectors = np.random.default_rng(0).standard_normal((p, min(_COMPONENTS, p, n)))
    for _ in range(3):
        vectors = np.linalg.qr(scores.T @ (scores @ vectors))[0]
    values, turn = np.linalg.eigh((along := scores @ vectors).T @ along)
    chance = np.vdot(scores, scores) / p * (1 + np.sqrt(p / n)) ** 2
    vectors, excess = (
        vectors @ turn,
        np.maximum(values - chance, 0) / max(np.vdot(scores, scores) / p, 1e-300),
    )
    flattener = np.eye(p) - (vectors * (1 - 1 / np.sqrt(1 + excess))) @ vectors.T
    return flattener, _dimensions(scores[:300] @ flattener)


def _dimensions(scores: Floats) -> float:
    """How many independent variables these are worth, from the products of different rows."""
    gram = scores @ scores.T
    squares = (np.vdot(gram, gram) - gram.diagonal() @ gram.diagonal()) / max(len(gram) * (len(gram) - 1), 1)
    return float(np.clip(gram.diagonal().mean() ** 2 / max(squares, 1e-300), 1, scores.shape[1]))
