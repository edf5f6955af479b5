"""A problem with nominal nodes. Each is a block of columns, whose edges enter and leave together."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, ndtri

from dcggm.arrays import Bools, Ints
from dcggm.methods.problem import Problem


@dataclass(frozen=True)
class BlockProblem(Problem):
    """The inherited fields are of the nodes. For a block, `correlation` is one with the same p-value."""

    columns: Problem
    nodes: Ints
    """Of each column, rising."""
    nominal: Bools

    @staticmethod
    def of(columns: Problem, nodes: Ints, nominal: Bools, required: Ints, forbidden: Ints) -> "BlockProblem":
        moments, first = columns.moments, np.searchsorted(nodes, np.arange(len(nominal)))
        n, pairs, sizes = moments.effective_n or 2.0, np.ix_(first, first), np.bincount(nodes)
        squares = np.add.reduceat(np.add.reduceat(columns.correlation**2, first), first, axis=1)
        z = ndtri(np.maximum(chdtrc(np.outer(sizes, sizes), n * squares), 1e-300) / 2)
        correlation = np.where(
            nominal | nominal[:, None], np.sqrt(-np.expm1(-(z**2) / n)), columns.correlation[pairs]
        )
        np.fill_diagonal(correlation, 1)
        coarse = moments.coarseness
        moments = replace(
            moments,
            correlation=correlation,
            scale=np.where(nominal, 1, moments.scale[first]),
            mean=None if moments.mean is None else np.where(nominal, 0, moments.mean[first]),
            coarseness=coarse and coarse._replace(noise=coarse.noise[first]),
            overlap=None if moments.overlap is None else moments.overlap[pairs],
        )
        units = np.where(nominal, 1, columns.units[first])
        return BlockProblem(
            moments, correlation, columns.shrinkage, units, required, forbidden, None, columns, nodes, nominal
        )

    def holding(self, columns: Problem) -> "BlockProblem":
        return BlockProblem.of(columns, self.nodes, self.nominal, self.required, self.forbidden)

    def shrunk(self, shrinkage: float) -> "BlockProblem":
        return self.holding(self.columns.shrunk(shrinkage))
