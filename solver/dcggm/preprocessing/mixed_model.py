"""The fitted model of a network with nominal nodes. It has a column for each of their contrasts.

With Ω_I and Ω_J the diagonal blocks of two nodes, the singular values of −Ω_I^(−½)·Ω_IJ·Ω_J^(−½) are their
canonical partial correlations. An edge's size is the largest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.precision import Precision
from dcggm.preprocessing.contrasts import Contrasts


@dataclass(frozen=True, eq=False)
class MixedModel:
    names: tuple[str, ...]
    contrasts: tuple[Contrasts, ...]
    nodes: Ints
    """Of each column, rising."""
    matrix: Floats
    """The precision matrix of the columns."""
    mean: Floats

    @property
    def precision(self) -> Precision:
        return Precision.from_dense(self.matrix)

    @cached_property
    def nominal(self) -> Bools:
        """Of each node."""
        return np.array([name in self._by_name for name in self.names])

    def signed(self, i: Ints, j: Ints) -> Bools:
        return np.asarray(~(self.nominal[i] | self.nominal[j]))

    def summary(self, i: Ints, j: Ints) -> Precision:
        """A matrix of the nodes, whose partial correlations are the sizes of these edges."""
        first = np.searchsorted(self.nodes, np.arange(len(self.names)))
        diagonal, values = (
            np.where(self.nominal, 1, self.matrix.diagonal()[first]),
            self.matrix[first[i], first[j]],
        )
        for edge in np.flatnonzero(~self.signed(i, j)).tolist():
            size = self._canonical(i[edge], j[edge])[0]
            values[edge] = -size * np.sqrt(diagonal[i[edge]]) * np.sqrt(diagonal[j[edge]])
        return Precision(diagonal, i, j, values)

    def levels(self, i: int, j: int) -> dict[str, dict[str, float]] | None:
        """For each nominal end, a score for each level. High ones go with high ones at the other end."""
        if not (self.nominal[i] or self.nominal[j]):
            return None
        _, *directions = self._canonical(i, j)
        ends = [(self.names[node], own) for node, own in zip((i, j), directions, strict=True)]
        # A numeric end counts upward. Between two nominal ends, the most extreme level does.
        effects = [self._by_name[name].basis @ own for name, own in ends if name in self._by_name]
        anchor = next((own for name, own in ends if name not in self._by_name), np.concatenate(effects))
        sign = np.sign(anchor[np.abs(anchor).argmax()])
        return {
            name: self._by_name[name].level_scores(sign * own) for name, own in ends if name in self._by_name
        }

    def variance_explained(self) -> Floats:
        """By the other nodes. Of a nominal node, the mean over its contrasts."""
        root = np.sqrt(self.matrix.diagonal())
        unit = self.matrix / root / root[:, None]
        inflation = (np.linalg.inv(unit) * self._within) @ (unit * self._within)
        return np.asarray(1 - self.node_means(np.asarray(np.linalg.inv(inflation).diagonal(), np.float64)))

    def node_means(self, values: Floats) -> Floats:
        """Over each node's columns, along the last axis."""
        first = np.searchsorted(self.nodes, np.arange(len(self.names)))
        return np.asarray(np.add.reduceat(values, first, axis=-1) / np.bincount(self.nodes))

    @property
    def _within(self) -> Bools:
        return np.asarray(np.equal.outer(self.nodes, self.nodes))

    @cached_property
    def _by_name(self) -> dict[str, Contrasts]:
        return {own.category.name: own for own in self.contrasts}

    def _canonical(self, i: int, j: int) -> tuple[float, Floats, Floats]:
        """The size, and at each end the combination of its columns that has it, with length 1."""
        a, b = np.flatnonzero(self.nodes == i), np.flatnonzero(self.nodes == j)
        left, right = (np.linalg.cholesky(self.matrix[np.ix_(own, own)]) for own in (a, b))
        u, sizes, v = np.linalg.svd(-np.linalg.inv(left) @ self.matrix[np.ix_(a, b)] @ np.linalg.inv(right).T)
        first, second = left @ u[:, 0], right @ v[0]
        return float(sizes[0]), first / np.linalg.norm(first), second / np.linalg.norm(second)
