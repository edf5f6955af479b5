"""Several networks side by side, on one layout."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.errors import InputError
from dcggm.pictures.canvas import Canvas, label
from dcggm.pictures.diagram import Diagram
from dcggm.pictures.scene import MOST_EDGES, scene_of
from dcggm.pictures.subject import Subject
from dcggm.precision import Precision, merged
from dcggm.support.wording import counted

MOST_PANELS = 12
OPACITY_WITHIN_CHANCE = 0.2


def draw(canvas: Canvas, subject: Subject) -> str:
    if not subject.groups:
        raise InputError("no_groups", "This picture needs the groups of a joint selection or a comparison.")
    shown = dict(islice(subject.groups.items(), MOST_PANELS))
    keys = merged(*(own.keys for own in shown.values()))
    panels = {title_of(level, own): (own.partial_correlations_at(keys), None) for level, own in shown.items()}
    which = f"The first {MOST_PANELS} of " * (len(subject.groups) > MOST_PANELS)
    account = f"{which}{counted(len(subject.groups), 'network')}, on one layout."
    return "\n".join([account, *draw_panels(canvas, subject, keys, panels)])


def title_of(level: str, precision: Precision) -> str:
    return f"{label(level)} ({counted(precision.n_edges, 'edge')})"


def draw_panels(
    canvas: Canvas,
    subject: Subject,
    keys: Ints,
    panels: Mapping[str, tuple[Floats, Floats | None]],
    first: Floats | None = None,
) -> Iterator[str]:
    """Under each title are the weights of these pairs, and any opacities. Gives what had to be left out.

    If the pairs are too many, those with a high value of `first` are drawn before the strongest.
    """
    weights = np.abs([values for values, _ in panels.values()])
    sizes, largest = weights.max(axis=0), float(weights.max(initial=0))
    shown = np.lexsort((-sizes, np.zeros(len(keys)) if first is None else -first))[:MOST_EDGES]
    i, j = np.divmod(keys, len(subject.names))
    scene = scene_of(subject, Precision(np.ones(len(subject.names)), i, j, sizes).keeping(shown))
    diagram = Diagram(canvas, scene, subject.names, len(panels))
    diagram.nominal = None if subject.nominal is None else subject.nominal[scene.nodes]
    for panel, (title, (values, opacity)) in enumerate(panels.items()):
        order = np.argsort(-np.abs(values[shown]), kind="stable")[: np.count_nonzero(values[shown])]
        edges = scene.graph._replace(values=-values[shown]).keeping(order)
        diagram.draw(edges, largest, panel, None if opacity is None else opacity[shown][order])
        diagram.add_title(title, panel)
    diagram.add_legend(largest)
    return diagram.omissions(len(keys))
