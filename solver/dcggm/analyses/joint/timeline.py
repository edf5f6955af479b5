"""The segments of a series along its rows, with the pairs that change most."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from dcggm.analyses.joint.result import Joint
from dcggm.errors import InputError
from dcggm.pictures.canvas import INK, NEGATIVE, POSITIVE, Canvas, label
from dcggm.pictures.subject import Subject
from dcggm.support.wording import counted

_MOST_PAIRS = 25


def draw(canvas: Canvas, subject: Subject) -> str:
    joint = subject.analysis
    if not (isinstance(joint, Joint) and joint.segments):
        raise InputError("no_segments", "A time line needs a joint selection with `segments`.")
    pairs = sorted(joint.clear_differences, key=lambda own: -np.ptp(own.partial_correlations))[:_MOST_PAIRS]
    bounds = np.cumsum([0, *(own.n_samples or 0 for own in joint.groups)])
    axes = canvas.axes(7, 1 + 0.2 * len(pairs))
    if pairs:
        values = np.array([own.partial_correlations for own in pairs])
        colours, largest = (
            LinearSegmentedColormap.from_list("signs", [NEGATIVE, "white", POSITIVE]),
            np.abs(values).max(),
        )
        mesh = axes.pcolormesh(
            bounds, np.arange(len(pairs) + 1), values, cmap=colours, vmin=-largest, vmax=largest
        )
        canvas.figure.colorbar(mesh, ax=axes, label="Partial correlation")
    axes.vlines(bounds[1:-1], 0, max(len(pairs), 1), color=INK, linewidth=1)
    for group, middle in zip(joint.groups, (bounds[1:] + bounds[:-1]) / 2, strict=True):
        axes.text(middle, 0, group.level, ha="center", va="bottom")
    axes.set_yticks(
        np.arange(len(pairs)) + 0.5, [f"{label(own.source)} – {label(own.target)}" for own in pairs]
    )
    axes.set(xlim=(0, bounds[-1]), ylim=(max(len(pairs), 1), 0), xlabel="Rows, in order of time")
    return (
        f"{counted(len(joint.groups), 'segment')}, with {len(pairs):,} of the "
        f"{counted(len(joint.clear_differences), 'pair')} that clearly change."
    )
