"""Closeness and betweenness, along shortest paths in which an edge is 1 / |partial correlation| long."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve_triangular

from dcggm.arrays import Floats
from dcggm.graph.adjacency import adjacency
from dcggm.precision import Precision

_TIE = 1e-12
_WEAKEST = 1e-100


def path_measures(precision: Precision) -> tuple[Floats, Floats]:
    """Closeness is taken over the nodes within reach, and scaled by their share (Wasserman and Faust)."""
    lengths = adjacency(precision, 1 / np.maximum(np.abs(precision.partial_correlations()), _WEAKEST))
    arcs, size = lengths.tocoo(), len(precision.diagonal)
    closeness, betweenness = np.zeros(size), np.zeros(size)
    for source in np.unique(arcs.row):
        distance = dijkstra(lengths, indices=source)
        others = np.isfinite(distance).sum() - 1
        closeness[source] = others / (size - 1) * others / distance[np.isfinite(distance)].sum()
        betweenness += _paths_through(arcs, distance)
    return closeness, betweenness / 2


def _paths_through(arcs: sparse.coo_array, distance: Floats) -> Floats:
    """Brandes's two passes from one source, as triangular solves over the nodes ordered by distance."""
    place = np.argsort(np.argsort(distance, kind="stable"))
    tail, head = distance[arcs.row], distance[arcs.col]
    shortest = (
        np.isfinite(head) & (tail + arcs.data <= head * (1 + _TIE)) & (place[arcs.row] < place[arcs.col])
    )
    ends = place[arcs.col[shortest]], place[arcs.row[shortest]]
    steps = sparse.csc_array((-np.ones(len(ends[0])), ends), shape=arcs.shape)
    counts = np.maximum(spsolve_triangular(steps, np.eye(1, len(place))[0], unit_diagonal=True), 1)
    shares = spsolve_triangular(steps.T, 1 / counts, lower=False, unit_diagonal=True)
    through: Floats = counts * (shares - 1 / counts)
    through[0] = 0
    return through[place]
