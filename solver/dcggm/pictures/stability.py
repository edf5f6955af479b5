"""A bootstrap: each edge's interval and inclusion rate, and node strength as rows are dropped."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from dcggm.errors import InputError
from dcggm.pictures import Subject
from dcggm.pictures.canvas import INK, MUTED, NEGATIVE, POSITIVE, Canvas, label
from dcggm.uncertainty.results import EdgeStability, StrengthStability

_MOST_LABELLED, _MOST_DRAWN = 70, 2000
_FREQUENT = 0.25
_ROW_INCHES, _STRENGTH_INCHES = 0.17, 1.5


def draw(canvas: Canvas, subject: Subject) -> None:
    bootstrap = subject.bootstrap
    if bootstrap is None:
        raise InputError("no_bootstrap", "Stability is measured by a bootstrap. Ask for one.")
    worthy = [
        edge for edge in bootstrap.edges if edge.partial_correlation or edge.inclusion_rate >= _FREQUENT
    ]
    edges = sorted(worthy[:_MOST_DRAWN], key=lambda edge: (-edge.partial_correlation, -edge.upper))
    heights = [_ROW_INCHES * float(np.clip(len(edges), 8, _MOST_LABELLED))]
    heights += [_STRENGTH_INCHES] if bootstrap.strength_stability else []
    intervals, rates, *strength = _panels(canvas, heights)
    intervals.set_xlabel("Partial correlation, with the middle 95% of resamples")
    rates.set(xlabel="Inclusion rate", xlim=(0, 1), yticks=[])
    _draw_edges(intervals, rates, edges)
    which = f"First {_MOST_DRAWN:,} edges" if len(worthy) > _MOST_DRAWN else "Edges"
    title = f"{which}, and in grey other pairs chosen in {_FREQUENT:.0%} or more of the resamples"
    (canvas.host.set_title if canvas.host else canvas.figure.suptitle)(title, size=9, color=MUTED)
    if bootstrap.strength_stability:
        _draw_strength(strength[0], bootstrap.strength_stability)


def _panels(canvas: Canvas, heights: list[float]) -> list[Axes]:
    """Intervals beside rates, and below them node strength if there is a second height."""
    if host := canvas.host:
        host.set_axis_off()
        floor = 0.4 if len(heights) > 1 else 0
        boxes = [(0, floor, 0.72, 1 - floor), (0.77, floor, 0.23, 1 - floor), (0, 0, 1, 0.2)]
        return [host.inset_axes(box) for box in boxes[: len(heights) + 1]]
    figure = canvas.figure
    figure.set_size_inches(7.5, sum(heights) + 1.5)
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights, width_ratios=(3, 1))
    return [figure.add_subplot(grid[place]) for place in ((0, 0), (0, 1), np.s_[1, :])[: len(heights) + 1]]


def _draw_edges(intervals: Axes, rates: Axes, edges: Sequence[EdgeStability]) -> None:
    table = [(edge.partial_correlation, edge.lower, edge.upper, edge.inclusion_rate) for edge in edges]
    estimate, lower, upper, rate = np.reshape(table, (-1, 4)).T
    rows, colours = (
        np.arange(len(edges)),
        np.select([estimate > 0, estimate < 0], [POSITIVE, NEGATIVE], MUTED),
    )
    pitch = 72 * _ROW_INCHES * min(1, _MOST_LABELLED / max(len(edges), 1))
    intervals.axvline(0, color=MUTED, linewidth=0.6)
    intervals.hlines(rows, lower, upper, colours.tolist(), linewidth=min(pitch, 3), alpha=0.6)
    intervals.plot(estimate, rows, "o", color=INK, markersize=float(np.clip(pitch / 2, 1, 4)))
    rates.hlines(rows, 0, rate, colours.tolist(), linewidth=min(pitch, 7))
    rates.xaxis.set_major_formatter(PercentFormatter(1))
    if len(edges) <= _MOST_LABELLED:
        intervals.set_yticks(rows, [f"{label(edge.source)} – {label(edge.target)}" for edge in edges], size=8)
    else:
        intervals.set_ylabel("Edges in order of partial correlation")
    for axes in (intervals, rates):
        axes.set_ylim(max(len(edges), 1) - 0.4, -0.6)


def _draw_strength(axes: Axes, stability: StrengthStability) -> None:
    dropped = [level.dropped for level in stability.levels]
    means = [level.mean_correlation for level in stability.levels]
    axes.plot(dropped, means, "o-", color=POSITIVE, markersize=4)
    axes.axhline(0.7, color=MUTED, linewidth=0.6, linestyle="--")
    axes.set(xlabel="Rows dropped", ylabel="Mean correlation", ylim=(min(0, *means) - 0.05, 1.05))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    title = f"Node strength against that of all rows: stability coefficient {stability.coefficient:g}"
    axes.set_title(title, size=9, color=MUTED)
