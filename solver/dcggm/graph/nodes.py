"""How much each variable is linked to the rest."""

from dataclasses import dataclass

import numpy as np

from dcggm.arrays import Ints
from dcggm.graph.adjacency import node_sums, strengths
from dcggm.graph.elimination import variance_inflation
from dcggm.graph.paths import path_measures
from dcggm.network import Model, network_of
from dcggm.precision import Precision


@dataclass(frozen=True)
class Node:
    """Edges are weighted by their partial correlations. The last two measures come only on request."""

    name: str
    degree: int
    strength: float
    expected_influence: float
    variance_explained: float
    component: int
    closeness: float | None = None
    betweenness: float | None = None


def node_measures(network: Model, *, centrality: bool = False) -> list[Node]:
    """The measures of each variable, in the order of `names`. `centrality` adds those of shortest paths."""
    network = network_of(network)
    precision = network.sparse_precision
    columns = [
        node_sums(precision, np.ones(precision.n_edges)).astype(np.int64),
        strengths(precision),
        node_sums(precision, precision.partial_correlations()),
        np.maximum(1 - 1 / variance_inflation(precision), 0),
        components(precision),
    ]
    if centrality:
        columns += path_measures(precision)
    return [Node(*row) for row in zip(network.names, *(column.tolist() for column in columns), strict=True)]


def components(precision: Precision) -> Ints:
    """Each node's connected component, numbered from 0 by falling size."""
    labels = np.arange(len(precision.diagonal))
    # SciPy's own routine takes longer to set up than a small fit takes to solve.
    while ((first := labels[precision.i]) != (second := labels[precision.j])).any():
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while (labels != labels[labels]).any():
            labels = labels[labels]
    numbers: Ints = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    return numbers
