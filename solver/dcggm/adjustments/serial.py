"""`serial` and `lags`: rows that resemble the ones before them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import chdtri

from dcggm.adjustments.autocorrelation import autocorrelation, inflation, measured_inflation
from dcggm.adjustments.autoregression import FALSE_ALARM, own_fits, sparse_fits
from dcggm.adjustments.columns import per_column
from dcggm.adjustments.margins import Margins
from dcggm.adjustments.rows import Rows, look_back, require_sequence
from dcggm.adjustments.unit import Finding, Step, named
from dcggm.adjustments.view import View
from dcggm.arrays import Bools, Floats, Ints
from dcggm.errors import Notice
from dcggm.moments.standard import standardise
from dcggm.network import LaggedEdge
from dcggm.options import Options
from dcggm.support.wording import counted

# A bad value here shows in `benchmarks.complications --parts recipes warnings public`.

# An autocorrelation of the first size in most variables makes correlations 5% noisier. One of the second
# size in two variables makes theirs 18% noisier.
_TYPICAL, _LARGE = 0.15, 0.3
# If taking out the past leaves less than this share of the squared correlations, it took the signal too.
_SURVIVING = 0.6
_MOST_AUTO_LAGS = 4
# This many variables tell the size of a row.
_SIZED = 30
# Looking for effects between variables takes a product of all pairs, several times over.
_MOST_CROSSED = 3000


def check_serial(view: View) -> Finding | None:
    rows, tamed = view.rows, view.tamed
    count, p = len(rows.following(1)), tamed.shape[1]
    if view.options.serial != "ignore" or count < 15:
        return None
    first = autocorrelation(rows, tamed, 1)
    clear = (count * first**2 > chdtri(1, 0.02 / p)) & (np.abs(first) > _LARGE)
    apart = p**2 / max(np.vdot(view.correlation, view.correlation) - p**2 / len(tamed), p)
    together = abs(np.median(first)) > _TYPICAL and count * apart * first.mean() ** 2 > chdtri(1, 0.001)
    if (clear.sum() < 2 and not together) or view.merely_sorted:
        return None
    shown, factor = clear | (np.abs(first) > _TYPICAL), inflation(rows, tamed)
    lags, innovations = _own_past(rows, tamed)
    before, after = _signal(tamed, factor), _signal(Margins(innovations).tamed, 1.0)
    harmful = before > 8 * factor / len(tamed) and after < _SURVIVING * before
    return Finding(
        "serial_dependence",
        f"Each row resembles the one before it (autocorrelation {np.median(first[shown]):.2f}) in "
        f"{named(view.some_names, shown, np.abs(first))}.",
        f"The rows then count for only about {1 / factor:.0%} of their number, so chance patterns become "
        "edges, and look stable.",
        ({"serial": "discount"} if harmful else {"serial": "remove", "lags": lags}) | view.ordering,
    )


def _own_past(rows: Rows, scores: Floats) -> tuple[int, Floats]:
    """The number of lags that BIC prefers, and what each variable's own past then leaves of it."""
    most = _MOST_AUTO_LAGS
    while most > 1 and len(rows.following(most)) < max(0.8 * len(rows.following(1)), 20 * most):
        most -= 1
    later = rows.following(most)
    now, past = scores[later], [scores[later - k] for k in range(1, most + 1)]
    fits = []
    for lags in range(1, most + 1):
        slopes = own_fits(now, past[:lags], np.ones(now.shape, np.bool_))[0]
        fits.append(now - sum(slope * earlier for slope, earlier in zip(slopes, past, strict=False)))
    price = max(np.log(len(later)) / len(later), 0.01)
    best = int(np.argmin([np.log(fit.var(axis=0) + 1e-12).mean() + price * k for k, fit in enumerate(fits)]))
    return best + 1, fits[best]


def _signal(scores: Floats, factor: float) -> float:
    """The mean over the variables of the largest squared correlation, less what chance would give."""
    n, p = scores.shape
    # A few large rows and their echoes would pass for a signal, so every row is given one size.
    scores = (
        scores / np.sqrt(np.maximum(np.mean(scores**2, axis=1, keepdims=True), 1e-12))
        if p >= _SIZED
        else scores
    )
    squares = (scores.T @ scores / n) ** 2
    np.fill_diagonal(squares, 0)
    return float(np.maximum(squares.max(axis=0) - chdtri(1, 0.5 / p) * factor / n, 0).mean())


def _lagged(values: Floats, later: Ints, lags: int) -> tuple[Floats, list[Floats], Bools, Floats, Floats]:
    """The standardised `later` rows, those before them, where all are observed, and the centre and scale."""
    gaps = np.isnan(values)
    scores, centre, deviation, _ = standardise(values, gaps)
    usable = ~np.any([gaps[later - k] for k in range(lags + 1)], axis=0)
    return scores[later], [scores[later - k] for k in range(1, lags + 1)], usable, centre, deviation


@dataclass(frozen=True, eq=False)
class Discount(Step):
    factor: float

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        return cls(measured_inflation(rows)) if options.serial == "discount" else None

    def apply(self, rows: Rows) -> Rows:
        return replace(rows, worth=rows.worth / self.factor)

    def accounts(self) -> dict[str, str]:
        return {
            "serial": f"Counted every {self.factor:.2g} rows as one, because neighbours repeat each other."
        }


@dataclass(frozen=True, eq=False)
class Lags(Step):
    """A sparse vector autoregression: every variable's own lags, and those of others that clearly help."""

    lags: int
    centre: Floats
    deviation: Floats
    intercept: Floats
    sources: Ints
    """Variable j at lag k is (k − 1)·p + j."""
    targets: Ints
    coefficients: Floats
    """Between standardised variables."""
    clear: Ints
    """The effects that chance does not explain, strongest first."""

    @classmethod
    def refuse(cls, rows: Rows, options: Options) -> None:
        if options.serial == "remove":
            require_sequence(rows, look_back(options), "`serial` remove")

    @classmethod
    def cost(cls, rows: Rows, options: Options) -> int:
        return options.lags * (options.serial == "remove")

    @classmethod
    def learn(cls, rows: Rows, options: Options) -> Self | None:
        if options.serial != "remove":
            return None
        require_sequence(rows, options.lags, "`serial` remove")
        p, lags, later = rows.n_variables, options.lags, rows.following(options.lags)
        if p > _MOST_CROSSED:

            def alone(block: Floats) -> Floats:
                now, past, usable, centre, deviation = _lagged(block, later, lags)
                return np.vstack([*own_fits(now, past, usable), centre, deviation])

            both = per_column(rows.matrix, alone)
            coefficients, squares = both[:-3].reshape(2, -1)
            (intercept, centre, deviation), sources = both[-3:], np.arange(lags * p)
            targets = sources % p
        else:
            now, past, usable, centre, deviation = _lagged(rows.matrix, later, lags)
            fits = sparse_fits(now, np.hstack(past), usable)
            sources, coefficients, squares = (
                np.concatenate([fit[part] for fit in fits]) for part in range(3)
            )
            targets = np.repeat(np.arange(p), [len(fit[0]) for fit in fits])
            intercept = np.array([fit[3] for fit in fits])
        clear = np.flatnonzero(
            squares > np.where(sources % p == targets, chdtri(1, FALSE_ALARM / p / lags), 0)
        )
        clear = clear[np.argsort(-np.abs(coefficients[clear]), kind="stable")]
        return cls(lags, centre, deviation, intercept, sources, targets, coefficients, clear)

    def apply(self, rows: Rows) -> Rows:
        p = len(self.centre)
        effects = sparse.csr_array(
            (self.coefficients, (self.sources, self.targets)), shape=(self.lags * p, p)
        )
        by_lag = [effects[start : start + p] for start in range(0, self.lags * p, p)]

        def residuals_of(now: Floats, places: Ints) -> Floats:
            residuals = (now - self.centre) / self.deviation - self.intercept
            for lag, effect in enumerate(by_lag, start=1):
                earlier = (rows.matrix[places - lag] - self.centre) / self.deviation
                gaps = np.isnan(earlier)
                residuals -= np.where(gaps, 0, earlier) @ effect
                residuals[gaps] = np.nan  # without its own past, a value is no surprise to compare
            return np.asarray(residuals * self.deviation)

        return rows.by_rows(residuals_of, rows.following(self.lags))

    def warnings(self) -> list[Notice]:
        message = (
            f"With more than {_MOST_CROSSED:,} variables, each is predicted from its own past alone. So "
            "`lagged_edges` holds no effect of one variable on another, and such effects may leave edges."
        )
        return [Notice("own_lags_only", message)] if len(self.centre) > _MOST_CROSSED else []

    def edges(self, names: tuple[str, ...], kept: tuple[str, ...]) -> tuple[LaggedEdge, ...]:
        """Among those `kept` of the variables that it was learnt on."""
        lag, i = np.divmod(self.sources[self.clear], len(self.centre))
        j, standardized = self.targets[self.clear], self.coefficients[self.clear]
        columns = (i, j, lag + 1, standardized * self.deviation[j] / self.deviation[i], standardized)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        place = {name: column for column, name in enumerate(kept)}
        ends = (
            (names[i], names[j], *rest) for i, j, *rest in rows if names[i] in place and names[j] in place
        )
        return tuple(LaggedEdge(a, b, place[a], place[b], *rest) for a, b, *rest in ends)

    def accounts(self) -> dict[str, str]:
        past = "the row before" if self.lags == 1 else f"the {counted(self.lags, 'row')} before"
        return {
            "serial": f"Linked only what is not predicted by {past}. Those predictions are in `lagged_edges`."
        }

    @property
    def spent(self) -> float:
        return len(self.sources) / len(self.centre)

    @property
    def scale(self) -> str:
        return "less what earlier rows predict"
