"""Finding room for the nodes' labels. All lengths are in points."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from dcggm.graph.adjacency import strengths
from dcggm.pictures.forces import Places
from dcggm.precision import Precision

_SIDES = np.array([1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])
_CROWD = 600
_LABELS_IN_A_CROWD = 30


def place_labels(
    labels: Sequence[str], places: Places, graph: Precision, radius: float, font_size: float
) -> Iterator[tuple[int, complex]]:
    """Yield the nodes whose labels find room, strongest first, with the labels' centres.

    A label touches no other label and no node. In a crowd only a few are set, and they may cover nodes.
    """
    nodes, centres = np.argsort(-strengths(graph), kind="stable"), places
    if len(nodes) > _CROWD:
        nodes, centres = nodes[:_LABELS_IN_A_CROWD], places[:0]
    halves = np.full(len(centres), radius * (1 + 1j))
    font = FontProperties(size=font_size)
    for node in nodes.tolist():
        width = text_to_path.get_text_width_height_descent(labels[node], font, ismath=False)[0]
        half = complex(width / 2 + 1, 0.6 * font_size)
        for side in _clearest_sides(node, places, graph):
            reach = half + (radius + 1.5) * (1 + 1j)
            centre = places[node] + complex(side.real * reach.real, side.imag * reach.imag)
            apart, needed = centres - centre, halves + half
            if not ((np.abs(apart.real) < needed.real) & (np.abs(apart.imag) < needed.imag)).any():
                centres, halves = np.append(centres, centre), np.append(halves, half)
                yield node, centre
                break


def _clearest_sides(node: int, places: Places, graph: Precision) -> Places:
    """First those toward which the least of the node's edge weight leaves. Corners come a little later."""
    own = graph.keeping((graph.i == node) | (graph.j == node))
    bearings = np.angle(places[own.i + own.j - node] - places[node])
    facing = np.exp(2 * np.cos(bearings - np.angle(_SIDES)[:, None])) @ np.abs(own.partial_correlations())
    sides: Places = _SIDES[np.argsort(facing * np.abs(_SIDES) ** 2, kind="stable")]
    return sides
