"""A comparison: the network of each group on one layout, and beside them their differences."""

import numpy as np

from dcggm.analyses.comparison.result import Comparison
from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.pictures.canvas import Canvas, label
from dcggm.pictures.diagram import Diagram
from dcggm.pictures.scene import MOST_EDGES, scene_of
from dcggm.pictures.subject import Subject
from dcggm.precision import Precision
from dcggm.support.wording import counted

_LEVEL = 0.05
_OPACITY_WITHIN_CHANCE = 0.2


def draw(canvas: Canvas, subject: Subject) -> str:
    comparison = subject.analysis
    if not isinstance(comparison, Comparison):
        raise InputError("no_comparison", "Differences come from a comparison of two groups. Ask for one.")
    table = [(edge.i, edge.j, edge.first, edge.second, edge.adjusted_p_value) for edge in comparison.edges]
    i, j, first, second, p_values = np.reshape(table, (-1, 5)).T
    sizes, significant = np.maximum(np.abs(first), np.abs(second)), p_values <= _LEVEL
    shown = np.lexsort((-sizes, ~significant))[:MOST_EDGES]
    either = Precision(np.ones(len(subject.names)), i.astype(np.int64), j.astype(np.int64), sizes)
    scene = scene_of(subject, either.keeping(shown))
    first, second, significant = first[shown], second[shown], significant[shown]

    levels = [group.level for group in comparison.groups] or [None, None]
    panels: dict[str, tuple[Floats, Floats | None]] = {
        _title("First", levels[0]): (first, None),
        _title("Second", levels[1]): (second, None),
        f"First − second\nin full colour where adjusted p ≤ {_LEVEL}": (
            first - second,
            np.where(significant, 1, _OPACITY_WITHIN_CHANCE),
        ),
    }
    largest = float(np.abs([first, second, first - second]).max(initial=0))
    diagram = Diagram(canvas, scene, subject.names, len(panels))
    for panel, (title, (values, opacity)) in enumerate(panels.items()):
        order = np.argsort(-np.abs(values), kind="stable")[: np.count_nonzero(values)]
        edges = scene.graph._replace(values=-values).keeping(order)
        diagram.draw(edges, largest, panel, None if opacity is None else opacity[order])
        diagram.axes.text(
            (panel + 0.5) / len(panels), 1, title, ha="center", va="bottom", transform=diagram.axes.transAxes
        )
    diagram.add_legend(largest)
    account = (
        f"{counted(len(sizes), 'edge')} in either group, {np.sum(p_values <= _LEVEL):,} with a significant "
        "difference. The communities are those of the first group."
    )
    return "\n".join([account, *diagram.omissions(len(sizes))])


def _title(which: str, level: str | None) -> str:
    return f"{which} group" if level is None else f"{which} group: {label(level)}"
