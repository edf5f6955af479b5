"""The partial correlation and 95% interval of each pair that is not clearly absent."""

import math

import numpy as np
from matplotlib.lines import Line2D

from dcggm.pictures.canvas import FAINT, INK, MUTED, NEGATIVE, POSITIVE, Canvas, label
from dcggm.pictures.subject import Subject
from dcggm.posterior.evidence import NEGLIGIBLE, likeliest_first, require_evidence

_MOST_ROWS = 60
_MOST_COLUMNS = 3
_ROW_INCHES = 0.14
_COLUMN_INCHES = 2.6
_LETTER_INCHES = 0.07
_UNDECIDED = "#a5adb7"


def draw(canvas: Canvas, subject: Subject) -> str:
    evidence, names = require_evidence(subject.evidence, subject.settings), subject.names
    open_pairs = evidence.keeping(~evidence.judged("absent"))
    shown = open_pairs.keeping(likeliest_first(open_pairs)[: _MOST_ROWS * _MOST_COLUMNS])
    shown = shown.keeping(np.argsort(-shown.estimates, kind="stable"))
    (i, j), estimates = np.divmod(shown.keys, len(names)), shown.estimates
    signed = shown.with_no_end_in(subject.nominal)
    lower, upper = shown.intervals(signed)
    present = shown.judged("present")
    colours = np.select([~present, ~signed, estimates > 0], [_UNDECIDED, INK, POSITIVE], NEGATIVE)
    titles = [f"{label(names[a])} – {label(names[b])}" for a, b in zip(i, j, strict=True)]
    n_columns = max(math.ceil(len(titles) / _MOST_ROWS), 1)
    n_rows, gutter = (
        max(math.ceil(len(titles) / n_columns), 1),
        0.35 + _LETTER_INCHES * max(map(len, titles), default=0),
    )
    column = _COLUMN_INCHES * (1 + (n_columns == 1))
    width = n_columns * (column + gutter) - gutter
    frame = canvas.frame(width, _ROW_INCHES * max(n_rows, 8))
    limits = lower.min(initial=-NEGLIGIBLE) - 0.03, upper.max(initial=NEGLIGIBLE) + 0.03
    for number in range(n_columns):
        own = slice(number * n_rows, (number + 1) * n_rows)
        axes, rows = (
            frame.inset_axes((number * (column + gutter) / width, 0, column / width, 1)),
            np.arange(len(titles[own])),
        )
        axes.axvspan(-NEGLIGIBLE, NEGLIGIBLE, color=FAINT, alpha=0.5, linewidth=0)
        axes.axvline(0, color=MUTED, linewidth=0.6)
        axes.hlines(
            rows, lower[own], upper[own], colours[own].tolist(), linewidth=3, gid=f"intervals{number or ''}"
        )
        axes.plot(estimates[own], rows, "o", color=INK, markersize=3)
        axes.set(xlabel="Partial correlation, with its 95% interval", xlim=limits, ylim=(n_rows - 0.4, -0.6))
        axes.set_yticks(rows, titles[own], size=8)
    meanings = {
        POSITIVE: "Present, positive",
        NEGATIVE: "Present, negative",
        INK: "Present, no sign",
        _UNDECIDED: "Undecided",
    }
    keys = [
        Line2D([], [], color=own, linewidth=3, label=text) for own, text in meanings.items() if own in colours
    ]
    if keys:
        frame.legend(handles=keys, ncols=len(keys), loc="lower center", bbox_to_anchor=(0.5, 1))
    which = f"the {len(titles)} likeliest of those" if len(titles) < len(open_pairs.keys) else "those"
    return (
        f"{evidence.counted(len(names))}\nShown: {which} that are not absent. The band marks negligible "
        "sizes."
    )
