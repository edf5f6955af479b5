"""Grids of small line charts, with a line per method."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from benchmarks.harness import images
from benchmarks.harness.records import column, distinct, grouped, mean_of, where
from benchmarks.harness.tasks import Record
from benchmarks.paper.protocol import METHODS

STYLES = dict(zip(METHODS, images.STYLES, strict=True))
AXIS_LABELS = {
    "p": "Variables",
    "n": "Rows",
    "f1": "F1",
    "n_edges": "Edges",
    "score": "CV score above the best",
    "seconds": "Seconds",
}
MOST_MARKED_POINTS = 8


@dataclass(frozen=True, kw_only=True)
class Chart:
    """`rows` and `columns` name the record keys that pick a panel. Bars are two standard errors."""

    name: str
    caption: str
    x: str
    y: str
    rows: Sequence[str] = ("graph",)
    columns: str = "p"
    y_scale: str = "linear"
    y_limits: tuple[float, float] | None = None
    true_edges: int | None = None


def draw(chart: Chart, records: list[Record], arguments: Namespace) -> str:
    if not records:
        return ""
    return images.save(_figure(chart, records), f"paper-{chart.name}", chart.caption, arguments)


def _figure(chart: Chart, records: list[Record]) -> Figure:
    rows = [group for _, group in sorted(grouped(records, *chart.rows).items())]
    columns = sorted(distinct(records, chart.columns))
    figure = Figure((max(7, 2.7 * len(columns)), 0.9 + 2.1 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(columns), sharey=True, squeeze=False)
    for row, panels in zip(rows, grid, strict=True):
        panels[0].set_ylabel(AXIS_LABELS[chart.y])
        for value, axes in zip(columns, panels, strict=True):
            _panel(axes, chart, where(row, **{chart.columns: value}))
    lines = {line.get_label(): line for axes in grid.flat for line in axes.containers}
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=len(lines), frameon=False)
    figure.suptitle(chart.caption, fontsize=11)
    return figure


def _panel(axes: Axes, chart: Chart, records: list[Record]) -> None:
    if not records:
        axes.set_axis_off()
        return
    axes.set(xlabel=AXIS_LABELS[chart.x], xscale="symlog", yscale=chart.y_scale)
    ticks = sorted(distinct(records, chart.x))
    few = len(ticks) <= MOST_MARKED_POINTS
    for (method,), runs in grouped(records, "solver").items():
        means = {x: mean_of(column(group, chart.y)) for (x,), group in sorted(grouped(runs, chart.x).items())}
        values, bars = (
            [m.value for m in means.values()],
            [2 * (m.standard_error or 0) for m in means.values()],
        )
        colour, marker = STYLES[method]
        axes.errorbar(
            list(means), values, bars, color=colour, marker=marker if few else "", ms=4, lw=1.2, label=method
        )
    if chart.true_edges is not None:
        (axes.axvline if chart.x == "n_edges" else axes.axhline)(chart.true_edges, color="grey", ls=":")
    names = [
        str(records[0][key]) if key == "graph" else f"{key} = {records[0][key]}"
        for key in (*chart.rows, chart.columns)
    ]
    axes.set_title(", ".join(names), fontsize=10)
    if chart.y_limits:
        axes.set_ylim(chart.y_limits)
    if few:
        axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.spines[["top", "right"]].set_visible(False)
