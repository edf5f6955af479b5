"""Groups of variables that are linked more among themselves than with the rest.

They maximise modularity by the Leiden algorithm (Traag, Waltman and van Eck, 2019). An edge weighs the size
of its partial correlation, so a reversed item stays with its scale.
"""

from collections.abc import Sequence

import numpy as np
from graspologic_native import leiden_csr

from dcggm.arrays import Floats, Ints
from dcggm.graph.adjacency import adjacency, node_sums
from dcggm.precision import Precision

# One trial often ends short of the best modularity. A tiny graph needs few, and a large one has time for few.
_TRIALS_PER_NODE = 2
_EDGES_IN_ALL_TRIALS = 50_000
_ITERATIONS = 2


def communities(names: Sequence[str], precision: Precision) -> Ints:
    """Each variable's community, numbered from 1 by falling size, or 0 if it has no edge."""
    numbers = np.zeros(len(names), np.int64)
    if not precision.n_edges:
        return numbers
    linked = by_name(names, np.flatnonzero(node_sums(precision, np.ones(precision.n_edges))))
    graph = precision.restricted(linked)
    sizes = np.abs(graph.partial_correlations())
    # Rounded, so that the last bits of a solution cannot settle a tie.
    weights = adjacency(graph, np.maximum(np.round(sizes / (sizes.max() or 1), 6), 1e-6))
    _, found = leiden_csr(
        weights.indptr.astype(np.int64),
        weights.indices.astype(np.int32),
        weights.data,
        len(linked),
        iterations=_ITERATIONS,
        trials=max(min(_TRIALS_PER_NODE * len(linked), _EDGES_IN_ALL_TRIALS // graph.n_edges), 1),
        seed=0,
    )
    labels = [found[node] for node in range(len(linked))]
    _, first, label, size = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    numbers[linked] = 1 + np.argsort(np.lexsort((first, -size)))[label]
    return numbers


def bridge_strengths(precision: Precision, community: Ints) -> Floats:
    """The part of each node's strength that leaves its community (Jones, Ma and McNally, 2021)."""
    crossing = community[precision.i] != community[precision.j]
    return node_sums(precision, np.abs(precision.partial_correlations()) * crossing)


def by_name(names: Sequence[str], nodes: Ints) -> Ints:
    """What is worked out in this order does not depend on the order of the columns."""
    return np.array(sorted(nodes.tolist(), key=names.__getitem__), np.int64)
