"""Places for the nodes, as complex numbers, such that distance on paper follows distance in the graph.

Each component starts from its classical scaling and is refined by stress majorisation. A large one is
held only to its edges and a sample of pivots. Nothing is left to chance, so a graph has one layout.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from dcggm.arrays import Floats, Ints
from dcggm.graph.adjacency import adjacency
from dcggm.graph.nodes import components
from dcggm.precision import Precision

Places: TypeAlias = NDArray[np.complex128]

_MOST_SPRINGS, _FEWEST_PIVOTS = 220_000, 20
_FEW_EDGES, _CROWDED_EDGES_PER_NODE, _BACKBONE_EDGES_PER_NODE = 300, 3, 1.25
_STEPS = 150
_MOST_WORK = 10_000_000
_GAP = 1.0
_STRAIGHT = 8.0
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Springs(NamedTuple):
    """Each draws one node toward `length` from its anchor."""

    node: Ints
    anchor: Ints
    length: Floats
    weight: Floats


def room_for_edges(n_nodes: int) -> int:
    """With more than this, a picture is crowded."""
    return max(_FEW_EDGES, _CROWDED_EDGES_PER_NODE * n_nodes)


def lay_out(precision: Precision) -> Places:
    precision = _backbone(precision)
    sizes = np.abs(precision.partial_correlations())
    # Strong edges are drawn shorter, within bounds that keep nodes apart.
    lengths = adjacency(
        precision, np.clip(np.sqrt(np.median(sizes) / sizes), 0.6, 3) if len(sizes) else sizes
    )
    numbers = components(precision)
    groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    places, springs = np.zeros(len(numbers), complex), []
    n_pivots = max(_MOST_SPRINGS // len(numbers), _FEWEST_PIVOTS)
    for nodes in (group for group in groups if len(group) > 1):
        places[nodes], own = _start(lengths[nodes][:, nodes], n_pivots)
        springs.append(own._replace(node=nodes[own.node], anchor=nodes[own.anchor]))
    if springs:
        _relax(places, _joined(springs))
    _pack(places, groups)
    return places


def _backbone(precision: Precision) -> Precision:
    """In a crowded graph every node is near every other, so only the strong edges say where it belongs."""
    p, weakness = len(precision.diagonal), 2 - np.abs(precision.partial_correlations())
    if precision.n_edges <= room_for_edges(p):
        return precision
    tree = minimum_spanning_tree(
        sparse.csr_array((weakness, (precision.i, precision.j)), shape=(p, p))
    ).tocoo()
    joining = np.isin(
        precision.keys, np.minimum(tree.row, tree.col) * np.int64(p) + np.maximum(tree.row, tree.col)
    )
    return precision.keeping(joining | (weakness <= np.sort(weakness)[int(_BACKBONE_EDGES_PER_NODE * p)]))


def _start(lengths: sparse.csr_array, n_pivots: int) -> tuple[Places, Springs]:
    size = lengths.shape[0]
    pivots = np.linspace(0, size - 1, min(n_pivots, size)).round().astype(np.int64)
    distances = dijkstra(lengths, indices=pivots)
    # Shortening the long distances curls a chain, which would otherwise be one crowded line.
    distances = np.minimum(distances, np.sqrt(_STRAIGHT * distances))
    squares = distances**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, spreads, axes = np.linalg.svd(squares, full_matrices=False)
    x, y = axes[:2] * np.sqrt(spreads[:2, None]) * np.where(axes[:2] @ np.arange(size) < 0, -1, 1)[:, None]
    # Nodes with the same neighbours would otherwise coincide for good.
    places = (x + 1j * y) * distances.max() / np.ptp(x) + 0.1 * np.exp(1j * _GOLDEN_ANGLE * np.arange(size))

    which, node = np.nonzero(distances)
    length = distances[which, node]
    springs = Springs(node, pivots[which], length, size / len(pivots) / length**2)
    if len(pivots) < size:
        arcs = lengths.tocoo()
        springs = _joined([springs, Springs(arcs.row, arcs.col, arcs.data, 1 / arcs.data**2)])
    return places, springs


def _joined(parts: list[Springs]) -> Springs:
    return Springs(*map(np.concatenate, zip(*parts, strict=True)))


def _relax(places: Places, springs: Springs) -> None:
    node, anchor, length, weight = springs
    share = weight / np.bincount(node, weight)[node]
    average = sparse.csr_array((share, (node, np.arange(len(node)))), shape=(len(places), len(node)))
    for _ in range(min(_STEPS, _MOST_WORK // len(node))):
        offset = places[node] - places[anchor]
        # Short of a full step, since both ends of a spring move.
        places += 0.8 * (average @ (offset * (length / np.maximum(np.abs(offset), 1e-9) - 1)))


def _pack(places: Places, groups: list[Ints]) -> None:
    """Set the components on shelves, largest first."""
    boxes = [(np.ptp(places[nodes].real) + _GAP, np.ptp(places[nodes].imag) + _GAP) for nodes in groups]
    room = max(
        max(width for width, _ in boxes), np.sqrt(1.3 * sum(width * height for width, height in boxes))
    )
    left = top = shelf = 0.0
    for nodes, (width, height) in zip(groups, boxes, strict=True):
        if left + width > room:
            left, top, shelf = 0.0, top - shelf, 0.0
        places[nodes] += complex(left - places[nodes].real.min(), top - places[nodes].imag.max())
        left, shelf = left + width, max(shelf, height)
