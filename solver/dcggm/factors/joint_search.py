"""Sparse graphs beside a few factors, by their joint likelihood: for few variables, where the two compete.

There the factors make up for much of a missing edge, so an edge must be scored with them free to move. The
likelihood has many local optima. Splits of the inverse under random penalties give many starts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack

from dcggm.arrays import Bools, Floats, Ints
from dcggm.support.control import Control

# A bad value here shows in `benchmarks.complications --parts sizes`.

# A start's ℓ1 penalty on edges is uniform in this range, times a lognormal factor for each pair.
_EDGE_PENALTIES = (0.06, 0.13)
_JITTER = 0.3
# Its penalty on the factors' eigenvalues is log-uniform in this range.
_FACTOR_PENALTIES = (0.05, 0.3)
# Both are multiplied by min(_USUAL_ROWS/n, 1)^u, with u uniform from 0 to ½.
_USUAL_ROWS = 600
# Reweighting divides a penalty by 1 + size/large, so that large edges and factors are hardly shrunk.
_LARGE_EDGE = 0.1
_LARGE_FACTOR = 0.3
_REWEIGHTINGS = 3
_SPLITTING_STEPS = 20
_NEWTON_STEPS = 6
_MOST_MOVES = 80
# The work of a Newton step in k parameters counts as 1 + (k/_CHEAP_SIZE)².
_CHEAP_SIZE = 120
# The absent pairs that are scored in full at each move.
_CANDIDATES = 250
# Keeps Newton's step finite where the factors can stand in for an edge altogether.
_DAMPING = 1e-4
# The variables with most edges whose loadings are sought afresh.
_HUBS = 3
_GUESSES_PER_HUB = 300


class LocalOptimum(NamedTuple):
    precision: Floats
    edges: Bools
    """Above the diagonal."""
    objective_value: float
    projected: Floats
    """The graph's covariance, less what moving the factors could imitate. It sets the curvature."""
    gradient: Floats


@dataclass
class LatentFactorSearch:
    covariance: Floats
    """Positive definite."""
    count: int
    n_samples: float
    edge_penalty: float
    most_edges: int
    control: Control
    work: float = 0.0
    """So far, in Newton steps of a small graph."""

    def cost(self, optimum: LocalOptimum) -> float:
        return optimum.objective_value + self.edge_penalty * np.count_nonzero(optimum.edges)

    def optimise(self, start: Floats) -> LocalOptimum:
        """Add, drop and exchange edges for as long as that pays."""
        sizes = np.triu(np.abs(start) / np.sqrt(np.outer(start.diagonal(), start.diagonal())), 1)
        least = np.sort(sizes, axis=None)[-self.most_edges - 1]
        optimum = self.fit(start, sizes > least)
        for _ in range(_MOST_MOVES):
            self.control.check()
            trials = (self.fit(optimum.precision, edges) for edges in self._moves(optimum))
            enough = self.cost(optimum) - 0.1 / self.n_samples
            if (better := next((trial for trial in trials if self.cost(trial) < enough), None)) is None:
                break
            optimum = better
        return optimum

    def free_hubs(self, optimum: LocalOptimum, random: Generator) -> LocalOptimum:
        """A hub can make up for wrong loadings with many false edges, which no single move would undo."""
        degrees = np.count_nonzero(optimum.edges | optimum.edges.T, axis=0)
        for hub in np.argsort(-degrees)[:_HUBS]:
            if (
                degrees[hub] > 2 * self.count > 0
                and (start := self._reloaded(optimum, hub, random)) is not None
            ):
                optimum = min(optimum, self.optimise(start), key=self.cost)
        return optimum

    def _reloaded(self, optimum: LocalOptimum, hub: int, random: Generator) -> Floats | None:
        """The same model with the loadings that leave `hub` fewest edges. None if it has those already.

        The rows show only Ω − UUᵀ. So adding a to the hub's row of U, and Ua to its edges, changes nothing.
        Each guess at a removes as many edges as there are factors, and the right one removes many more.
        """
        p, edges = len(optimum.edges), optimum.edges.copy()
        edges[:hub, hub] = edges[hub, hub + 1 :] = True
        precision, others = self.fit(optimum.precision, edges).precision, np.delete(np.arange(p), hub)
        root = np.linalg.cholesky(precision)
        values, vectors = np.linalg.eigh(root.T @ self.covariance @ root)
        pulls = root @ (vectors * np.sqrt(1 - 1 / np.maximum(values, 1)))[:, p - self.count :]
        removed = random.permuted(np.tile(others, (_GUESSES_PER_HUB, 1)), axis=1)[:, : self.count]
        shifts = -(np.linalg.pinv(pulls[removed]) @ precision[hub, removed][..., None])[..., 0]
        shifts[0] = 0
        rows = precision[hub] + shifts @ pulls.T
        gains = rows**2 / (precision.diagonal() * (precision[hub, hub] - pulls[hub] @ pulls[hub]))
        costs = np.minimum(gains, self.edge_penalty)[:, others].sum(axis=1)
        if costs[best := costs.argmin()] > costs[0] - self.edge_penalty:
            return None
        own = precision[hub, hub] + shifts[best] @ (2 * pulls[hub] + shifts[best])
        precision[hub] = precision[:, hub] = rows[best] * (gains[best] > self.edge_penalty)
        precision[hub, hub] = own
        return precision

    def fit(self, start: Floats, edges: Bools) -> LocalOptimum:
        """Fisher scoring on the graph's entries, with the best factors for each."""
        pattern = edges | np.eye(len(edges), dtype=np.bool_)
        (i, j), start = np.nonzero(pattern), start * (pattern | pattern.T)
        while (optimum := self._at(start, edges)) is None:
            start = start + np.diag(0.2 * start.diagonal())
        for _ in range(_NEWTON_STEPS):
            curvature = _curvature(optimum, i, j, i, j)
            curvature.flat[:: len(i) + 1] += _damping(optimum, i, j)
            step = np.zeros(start.shape)
            step[i, j] = lapack.dpotrs(self._factor(curvature), optimum.gradient[i, j], lower=True)[0]
            if 2 * np.vdot(step, optimum.gradient) < 0.05 / self.n_samples:
                break
            for length in 0.5 ** np.arange(8):
                trial = self._at(optimum.precision - length * (step + step.T), edges)
                if trial is not None and trial.objective_value < optimum.objective_value:
                    optimum = trial
                    break
            else:
                break
        return optimum

    def _at(self, precision: Floats, edges: Bools) -> LocalOptimum | None:
        """None unless it is positive definite. The factors take the largest eigenvalues of SΩ."""
        root, failed = lapack.dpotrf(precision, lower=True)
        if failed:
            return None
        whitened, back = root.T @ self.covariance @ root, lapack.dtrtri(root, lower=True)[0].T
        values, vectors = _largest(whitened, self.count)
        values, taken = values[values > 1], back @ vectors[:, values > 1]
        objective_value = (
            whitened.trace() - (values - 1 - np.log(values)).sum() - 2 * np.log(root.diagonal()).sum()
        )
        projected = back @ back.T - taken @ taken.T
        gradient = self.covariance - (taken * values) @ taken.T - projected
        return LocalOptimum(precision, edges, float(objective_value), projected, gradient)

    def _factor(self, curvature: Floats) -> Floats:
        factor, failed = lapack.dpotrf(curvature.T, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError
        self.work += 1 + (len(factor) / _CHEAP_SIZE) ** 2
        return np.asarray(factor)

    def _moves(self, optimum: LocalOptimum) -> Iterator[Bools]:
        """The graphs that promise most, by a quadratic model in which everything else adapts."""
        p, variances = len(optimum.edges), optimum.projected.diagonal()
        present = optimum.edges | np.eye(p, dtype=np.bool_)
        promise = np.triu(optimum.gradient**2 / np.maximum(np.outer(variances, variances), 1e-300))
        promise[present] = np.inf
        i, j = np.nonzero(promise > np.sort(promise, axis=None)[-min(present.sum() + _CANDIDATES, p * p)])
        held, damping, gradient = (
            np.flatnonzero(present[i, j]),
            _damping(optimum, i, j),
            optimum.gradient[i, j],
        )
        across = _curvature(optimum, i[held], j[held], i, j)
        root = lapack.dtrtri(np.tril(self._factor(across[:, held] + np.diag(damping[held]))), lower=True)[0]
        inverse = root.T @ root
        shares, uncertainty = inverse @ across, inverse.diagonal()
        pull, values = (
            gradient[held] @ shares - gradient,
            optimum.precision[i, j][held] - inverse @ gradient[held],
        )
        own = optimum.projected[i, i] * optimum.projected[j, j] + optimum.projected[i, j] ** 2
        information = np.maximum(own - np.einsum("ij,ij->j", shares, across), 0) + damping

        gains = (
            pull**2 / information - self.edge_penalty
            if len(held) - len(optimum.edges) < self.most_edges
            else 0 * pull - np.inf
        )
        gains[held] = np.where(i[held] == j[held], -np.inf, self.edge_penalty - values**2 / uncertainty)
        swaps = (pull + shares * (values / uncertainty)[:, None]) ** 2 / (
            information + shares**2 / uncertainty[:, None]
        )
        swaps[:, held] = 0
        partners, swapped = swaps.argmax(axis=1), swaps.max(axis=1) + gains[held] - self.edge_penalty

        ranking = np.argsort(-gains)
        moves = [(gains[pair], [pair]) for pair in ranking[:3]]
        moves += [(swapped[k], [held[k], partners[k]]) for k in np.argsort(-swapped)[:2]]
        if len(batch := _apart(i, j, ranking[: np.count_nonzero(gains > max(gains.max() / 8, 0))])) > 1:
            moves.append((np.inf, batch))
        for gain, pairs in sorted(moves, key=lambda move: -move[0]):
            if gain > -0.2 * self.edge_penalty:
                edges = optimum.edges.copy()
                edges[i[pairs], j[pairs]] ^= True
                yield edges

    def split(self, random: Generator, hub: int | None) -> Floats:
        """A start: the sparse part of inverse = sparse − low rank, by ADMM with reweighted penalties."""
        p = len(self.covariance)
        inverse = np.linalg.inv(self.covariance + 0.05 * p / self.n_samples * np.eye(p))
        units = np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
        covariance, sparse, low, dual = self.covariance * units, inverse / units, *np.zeros((2, p, p))
        jitter = np.triu(random.lognormal(0, _JITTER, (p, p)), 1)
        lenience = min(_USUAL_ROWS / self.n_samples, 1) ** random.uniform(0, 0.5)
        on_edges = edge_penalty = lenience * random.uniform(*_EDGE_PENALTIES) * (jitter + jitter.T)
        if hub is not None:
            edge_penalty[hub] = edge_penalty[:, hub] = edge_penalty[hub] / 5
        on_factors = factor_penalty = lenience * np.exp(random.uniform(*np.log(_FACTOR_PENALTIES)))
        for _ in range(_REWEIGHTINGS):
            for _ in range(_SPLITTING_STEPS):
                values, vectors = np.linalg.eigh(sparse - low - dual - covariance)
                marginal = (vectors * (values + np.sqrt(values**2 + 4)) / 2) @ vectors.T
                sparse = marginal + low + dual
                sparse -= sparse.clip(-on_edges, on_edges)
                values, vectors = _largest(sparse - marginal - dual, self.count)
                sizes = np.maximum(values - on_factors, 0)
                low = (vectors * sizes) @ vectors.T
                dual += marginal - sparse + low
            on_edges = 1.5 * edge_penalty / (1 + np.abs(sparse) / _LARGE_EDGE)
            on_factors = factor_penalty / (1 + sizes / _LARGE_FACTOR)
        np.fill_diagonal(sparse, np.maximum(sparse.diagonal(), 0.01))
        return np.asarray(sparse * units)


def _curvature(optimum: LocalOptimum, a: Ints, b: Ints, c: Ints, d: Ints) -> Floats:
    """The information between the pairs (a, b) and the pairs (c, d)."""
    first, second = optimum.projected.take(c, axis=1), optimum.projected.take(d, axis=1)
    return np.asarray(first[a] * second[b] + second[a] * first[b])


def _largest(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """So many eigenvalues, rising, and their vectors."""
    p = len(matrix)
    values, vectors, *_ = lapack.dsyevr(matrix, range="I", il=p - max(count, 1) + 1, iu=p)
    return values[:count], vectors[:, :count]


def _damping(optimum: LocalOptimum, i: Ints, j: Ints) -> Floats:
    return np.asarray(_DAMPING / (optimum.precision[i, i] * optimum.precision[j, j]))


def _apart(i: Ints, j: Ints, ranking: Ints) -> list[int]:
    """The pairs of `ranking` that share no variable with an earlier one."""
    taken, pairs = set[int](), []
    for pair, *ends in zip(ranking.tolist(), i[ranking].tolist(), j[ranking].tolist(), strict=True):
        if taken.isdisjoint(ends):
            taken.update(ends)
            pairs.append(pair)
    return pairs
