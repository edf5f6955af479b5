"""A colour for each of the largest communities."""

from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Ints
from dcggm.graph.communities import communities
from dcggm.moments.nearest import nearest_graph
from dcggm.pictures.subject import Subject

GREY = "#b4bac1"
# The earlier ones lie further apart.
_COLOURS = (
    *("#f0b400", "#56b4e9", "#12945f", "#e377c2", "#5e3c99", "#d7263d", "#a6d854", "#7f4f24"),
    *("#1f4e9c", "#ff8c42", "#3fd6c6", "#8e0f52", "#b9a2f0", "#6b7a12", "#ffc2b3", "#17494d"),
    *("#f5ee6b", "#c000d0", "#c9a877", "#b5ead7", "#5c7cfa", "#2bd12b", "#ff6f91", "#3d3d3d"),
)


def colours_of(subject: Subject, community: Ints) -> list[str]:
    """Of communities 1, 2 and so on.

    Numbers change with the settings. So colours belong to the clusters of the data's nearest variables, and
    go to the community that overlaps each the most.
    """
    count = min(community.max(), len(_COLOURS))
    if subject.nearest is None:
        return list(_COLOURS[:count])
    cluster = communities(subject.names, nearest_graph(subject.nearest))
    overlap = np.zeros((community.max() + 1, cluster.max() + len(_COLOURS)))
    np.add.at(overlap, (community, cluster), 1)
    overlap = overlap[1 : count + 1, 1 : len(_COLOURS) + 1]
    colours = [GREY] * count
    for _ in colours:
        winner, colour = divmod(int(overlap.argmax()), len(_COLOURS))
        colours[winner] = _COLOURS[colour]
        overlap[winner] = overlap[:, colour] = -1
    return colours


def painted(community: Ints, colours: Sequence[str]) -> list[str]:
    return [colours[own - 1] if 0 < own <= len(colours) else GREY for own in community.tolist()]
