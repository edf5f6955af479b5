"""Split a correlation matrix into a sparse graph's part and a few common factors: S ≈ Ω⁻¹ + ΛΛᵀ.

Given Ω, the best Λ comes from the leading eigenvectors of SΩ. Given both, the expected covariance of the
graph's part is known, and a step of the edge search revises Ω. The two alternate. A factor can settle on a
hub and stay there, so a second run starts with that hub's edges in place. Among few variables the better is
only one start for `joint_search.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from dcggm.arrays import Floats
from dcggm.errors import Notice, UnboundedError
from dcggm.factors.joint_search import Climber, Peak
from dcggm.kernel.box import make_box
from dcggm.kernel.jit import compiled
from dcggm.kernel.objective import objective
from dcggm.precision import Precision
from dcggm.search.covariance import CovarianceSearch
from dcggm.search.search import chance_gain
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.complications --parts recipes sizes`.

# More rounds let the factors hand back the last of the graph's own correlations, at a refit each.
_MOST_ROUNDS, _SETTLED = 40, 2e-3
# This graph only places the factors, so it need not be dense, and a little shrinkage keeps it fittable.
_MOST_EDGES_PER_NODE, _SHRINKAGE = 4, 0.005
# Over n. A factor fitted to noise gains about 2 for each loading; a higher price would drop faint real ones.
_LOADING_PRICE = 3.5
# Beyond this many variables a factor outweighs any cluster, and alternating finds it.
MOST_CLIMBED = 100
# Climbing is slow, and gains little, with more variables than the first and more edges each than the second.
_SMALL, _CROWDED = 32, 3
# Further starts number the first over p², up to the second. A quarter of them do if all agree this well.
_PAIR_STARTS, _MOST_STARTS, _AGREED = 6000, 16, 0.97
# A variable may be a hub if the factors take this many times their usual share of it. It starts with so many
# edges.
_SUSPECT, _SPOKES = 2.0, 60
# A peak counts e times less for each this much of n times its cost. The likelihood itself would say 2, but
# the highest of many peaks owes much to chance.
_TEMPERATURE = 8.0
# The least eigenvalue that a climb is given, and the variance that stands for an unknown level.
_FLOOR, _UNKNOWN = 1e-3, 1e4
# Where the factors explain a variable in full, its own variance would dwindle into rounding error.
_LEAST_VARIANCE = 1e-7
_SPARE_VECTORS = 3
# Below this, another graph that fits about as well differs in too many edges.
_AGREEMENT = 0.95
# A variable keeps some say in its edges, however well the factors explain it.
_MOST_LEVERAGE = 0.9


class Factors(NamedTuple):
    loadings: Floats
    level: Floats | None
    """A direction along which the rows are not known at all, as after a centred log-ratio."""
    graph: Precision
    cost: float = 0.0
    """The objective, with a price on every edge and loading. It compares fits with any number of factors."""
    agreement: float = 1.0
    """The F1 score of this graph against its rivals, in the mean by how well they fit."""

    @property
    def directions(self) -> Floats:
        return self.loadings if self.level is None else np.column_stack([self.loadings, self.level])

    def graph_part(self, covariance: Floats) -> Floats:
        """The expected covariance of the rows with the factors taken out. A new matrix."""
        directions = self.directions
        prior = np.diag(np.arange(directions.shape[1]) < self.loadings.shape[1])
        pulled = _times(self.graph, directions)
        doubt = np.linalg.inv(prior + directions.T @ pulled)
        weights = pulled @ doubt
        seen = covariance @ weights
        half = directions @ (weights.T @ seen + doubt) / 2 - seen
        part: Floats = half @ directions.T
        part += part.T
        part += covariance
        return part

    def leverage(self) -> Floats:
        """For each variable, the share of what it tells of its edges that is spent on the factors."""
        directions = self.directions
        pulled = _times(self.graph, directions)
        inverse = np.linalg.inv(directions.T @ pulled + 1e-9 * np.eye(directions.shape[1]))
        leverage = np.einsum("ij,ij->i", pulled @ inverse, pulled) / self.graph.diagonal
        return np.asarray(np.minimum(leverage, _MOST_LEVERAGE))


def find_factors(
    correlation: Floats,
    count: int,
    level: Floats | None,
    n_samples: float,
    control: Control,
    *,
    quick: bool = False,
) -> Factors:
    """A `quick` search serves to compare counts. A nearly singular matrix may raise `UnboundedError`."""
    try:
        with np.errstate(invalid="raise", divide="raise"):
            return _best_of_starts(_Search(correlation, n_samples, control), count, level, quick)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise UnboundedError from None


def _best_of_starts(search: "_Search", count: int, level: Floats | None, quick: bool) -> Factors:
    p, correlation = len(search.correlation), search.correlation
    blank = Factors(np.empty((p, 0)), level, Precision.edgeless(np.ones(p)))
    ends = [search.alternate(blank, count)]
    taken = ends[0].leverage() if count else np.zeros(p)
    if taken[hub := int(taken.argmax())] > _SUSPECT * taken.mean():
        ends.append(search.alternate(blank._replace(graph=_star(correlation, hub)), count))
    best = min(ends, key=lambda end: end.cost)
    crowded = p > _SMALL and best.graph.n_edges > _CROWDED * p
    return best if p > MOST_CLIMBED or crowded else search.climb(best, hub if count else None, quick)


def _star(correlation: Floats, hub: int) -> Precision:
    """The fit in which the variables most like `hub` depend on it alone."""
    links = correlation[hub].clip(-0.99, 0.99)
    spokes = np.setdiff1d(np.argsort(-np.abs(links))[:_SPOKES], [hub])
    diagonal = np.ones(len(links))
    diagonal[spokes] = 1 / (1 - links[spokes] ** 2)
    diagonal[hub] += links[spokes] ** 2 @ diagonal[spokes]
    return Precision(diagonal, np.minimum(spokes, hub), np.maximum(spokes, hub), -(links * diagonal)[spokes])


def _overlap(first: Peak, second: Peak) -> float:
    sizes = np.count_nonzero(first.edges) + np.count_nonzero(second.edges)
    return (2 * np.count_nonzero(first.edges & second.edges) + 1) / (sizes + 1)


@dataclass(frozen=True)
class _Search:
    correlation: Floats
    n_samples: float
    control: Control

    def alternate(self, factors: Factors, count: int) -> Factors:
        factors, vectors = self._placed(factors, count, self._guesses(count), steps=10)
        for turn in range(_MOST_ROUNDS):
            before = factors.graph
            graph = self._revised(factors.graph_part(self.correlation), before, factors.leverage())
            factors, vectors = self._placed(factors._replace(graph=graph), count, vectors, steps=1)
            if turn and np.abs(graph.diagonal / before.diagonal - 1).mean() < _SETTLED:
                break
        return factors._replace(cost=self._cost(factors))

    def climb(self, factors: Factors, hub: int | None, quick: bool) -> Factors:
        """The edges that most of the best peaks share. Its cost is that of the very best."""
        (p, count), level, n = factors.loadings.shape, factors.level, self.n_samples
        covariance = self.correlation + (
            0 if level is None else _UNKNOWN * np.outer(level, level) / (level @ level)
        )
        covariance += max(_FLOOR - np.linalg.eigvalsh(covariance)[0], 0) * np.eye(p)
        most_edges = min(self._most_edges, p * (p - 1) // 2)
        climber = Climber(covariance, count + (level is not None), n, self._price, most_edges, self.control)
        random, starts = np.random.default_rng(0), min(_PAIR_STARTS // p**2, _MOST_STARTS)
        peaks = [climber.climb(factors.graph.dense())]
        for turn in range(starts):
            if turn == -(-starts // 4) and (quick or min(_overlap(peaks[0], own) for own in peaks) > _AGREED):
                break
            peaks.append(climber.climb(climber.split(random, hub if turn % 3 == 1 else None)))
        peaks.sort(key=climber.cost)
        peaks[0] = climber.free_hubs(peaks[0], random)
        costs = np.array([climber.cost(peak) for peak in peaks])
        weights = np.exp((costs.min() - costs) * n / _TEMPERATURE)
        shared = np.average([peak.edges for peak in peaks], axis=0, weights=weights) > 0.45
        agreed = climber.fit(np.average([peak.precision for peak in peaks], axis=0, weights=weights), shared)
        factors, best = (
            self._placed(factors._replace(graph=Precision.from_dense(own.precision)), count, np.eye(p), 0)[0]
            for own in (agreed, peaks[costs.argmin()])
        )
        agreement = np.average([_overlap(agreed, peak) for peak in peaks], weights=weights)
        return factors._replace(cost=self._cost(best), agreement=float(agreement))

    @property
    def _price(self) -> float:
        return chance_gain(len(self.correlation), 2 * len(self.correlation), self.n_samples)

    @property
    def _most_edges(self) -> int:
        return int(min(_MOST_EDGES_PER_NODE, self.n_samples / 10) * len(self.correlation))

    def _cost(self, factors: Factors) -> float:
        graph, loadings = factors.graph, factors.loadings
        gains = np.einsum("ij,ij->j", loadings, _times(graph, loadings))
        misfit = objective(self._levelled(factors), graph) - (gains - np.log1p(gains)).sum()
        return float(misfit + graph.n_edges * self._price + _LOADING_PRICE * loadings.size / self.n_samples)

    def _guesses(self, count: int) -> Floats:
        p = len(self.correlation)
        return np.random.default_rng(0).standard_normal((p, min(count + _SPARE_VECTORS, p)))

    def _levelled(self, factors: Factors) -> Floats:
        if factors.level is None:
            return self.correlation
        return factors._replace(loadings=factors.loadings[:, :0]).graph_part(self.correlation)

    def _placed(self, factors: Factors, count: int, vectors: Floats, steps: int) -> tuple[Factors, Floats]:
        """The best loadings for its graph, from the leading eigenvectors of SΩ, which `vectors` guess."""
        if not count:
            return factors, vectors
        covariance, graph = self._levelled(factors), factors.graph
        for _ in range(steps):
            vectors = np.linalg.qr(covariance @ _times(graph, vectors))[0]
        pulled = _times(graph, vectors)
        values, turn = linalg.eigh(pulled.T @ covariance @ pulled, vectors.T @ pulled, check_finite=False)
        vectors = vectors @ turn[:, ::-1]
        loadings = vectors[:, :count] * np.sqrt(np.maximum(values[::-1][:count] - 1, 0))
        return factors._replace(loadings=loadings * np.where(loadings.sum(axis=0) < 0, -1, 1)), vectors

    def _revised(self, covariance: Floats, graph: Precision, leverage: Floats) -> Precision:
        """Refit, overwriting `covariance`, and keep or add what is worth its price."""
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), 0) + _LEAST_VARIANCE)
        p, scale = len(covariance), np.sqrt(covariance.diagonal())
        covariance *= np.outer((1 - _SHRINKAGE) / scale, 1 / scale)
        np.fill_diagonal(covariance, 1)
        search = CovarianceSearch(make_box(covariance, np.inf), np.empty((0, 0), np.int8), self.control)
        price = chance_gain(p, graph.n_edges, self.n_samples)
        fitted = search.refit(graph.rescaled(1 / scale), gain=price)
        fitted = search.add_drop_step(
            fitted, price, max(min(self._most_edges - graph.n_edges, p // 2), 0), leverage
        )
        return fitted.precision.rescaled(scale)


def _times(graph: Precision, vectors: Floats) -> Floats:
    return _product(graph, np.ascontiguousarray(vectors))


@compiled
def _product(graph: Precision, vectors: Floats) -> Floats:
    product = np.empty(vectors.shape)
    for node in range(len(vectors)):
        for k in range(vectors.shape[1]):
            product[node, k] = graph.diagonal[node] * vectors[node, k]
    for edge in range(len(graph.values)):
        for k in range(vectors.shape[1]):
            product[graph.i[edge], k] += graph.values[edge] * vectors[graph.j[edge], k]
            product[graph.j[edge], k] += graph.values[edge] * vectors[graph.i[edge], k]
    return product


def doubts_about(factors: Factors) -> tuple[Notice, ...]:
    message = (
        "Among so few variables and rows, common causes and edges can stand in for each other. Other "
        f"networks fit about as well and share only {factors.agreement:.0%} of these edges, which the "
        "probabilities do not allow for. Add variables or rows, or name the causes in `covariates`."
    )
    return (Notice("factors_uncertain", message),) if factors.agreement < _AGREEMENT else ()
