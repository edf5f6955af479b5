"""A comparison: the network of each group on one layout, and beside them their differences."""

import numpy as np

from dcggm.analyses.comparison.result import Comparison
from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.pictures.canvas import Canvas, label
from dcggm.pictures.groups import OPACITY_WITHIN_CHANCE, draw_panels
from dcggm.pictures.subject import Subject
from dcggm.support.wording import counted

_LEVEL = 0.05


def draw(canvas: Canvas, subject: Subject) -> str:
    comparison = subject.analysis
    if not isinstance(comparison, Comparison):
        raise InputError(
            "no_comparison", "Differences come from a comparison or a joint selection. Ask for one."
        )
    edges, levels = comparison.edges, [group.level for group in comparison.groups] or [None, None]
    keys = np.array([edge.i * len(subject.names) + edge.j for edge in edges], np.int64)
    values = np.reshape(
        [edge.partial_correlations or (edge.first, edge.second) for edge in edges], (-1, len(levels))
    ).T
    significant = np.array([edge.adjusted_p_value <= _LEVEL for edge in edges], np.float64)
    if len(levels) == 2:
        titles, title, difference = (
            [_title("First", levels[0]), _title("Second", levels[1])],
            "First − second",
            values[0] - values[1],
        )
    else:
        titles, title, difference = (
            [f"{number}. {label(own or '')}" for number, own in enumerate(levels, 1)],
            "Highest − lowest",
            np.ptp(values, axis=0),
        )
    panels: dict[str, tuple[Floats, Floats | None]] = {
        name: (own, None) for name, own in zip(titles, values, strict=True)
    }
    panels[f"{title}\nin full colour where adjusted p ≤ {_LEVEL}"] = (
        difference,
        np.maximum(significant, OPACITY_WITHIN_CHANCE),
    )
    account = (
        f"{counted(len(keys), 'edge')} in {'either' if len(levels) == 2 else 'any'} group, "
        f"{significant.sum():,.0f} with a significant difference. The communities are those of the first "
        "group."
    )
    return "\n".join([account, *draw_panels(canvas, subject, keys, panels, significant)])


def _title(which: str, level: str | None) -> str:
    return f"{which} group" if level is None else f"{which} group: {label(level)}"
