"""The network: an edge's colour is its sign, and its width its strength."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from dcggm.arrays import Floats, Ints
from dcggm.pictures import Subject
from dcggm.pictures.canvas import INK, MUTED, NEGATIVE, POSITIVE, Canvas, label
from dcggm.pictures.layout import Places, lay_out, room_for_edges
from dcggm.pictures.lettering import place_labels
from dcggm.precision import Precision
from dcggm.support.wording import counted

MOST_EDGES = 5000
_FEW_NODES = 100
_MARGIN = 24
_POINTS_PER_INCH = 72


def draw(canvas: Canvas, subject: Subject) -> None:
    strongest = subject.precision.keeping(np.arange(min(subject.precision.n_edges, MOST_EDGES)))
    nodes = _nodes_to_show(subject, strongest)
    shown = strongest.restricted(nodes)
    axes, places = _frame(canvas, lay_out(shown))
    radius = float(np.clip(45 / np.sqrt(len(nodes)), 1.2, 7))

    _draw_edges(axes, shown, places, widest=float(np.clip(1.5 * radius, 1, 6)))
    rim = 0.4 + radius / 10
    axes.scatter(places.real, places.imag, (2 * radius) ** 2, "white", edgecolors=INK, linewidths=rim)
    n_labelled = _draw_labels(axes, [label(subject.names[node]) for node in nodes], shown, places, radius)
    signs = [
        Line2D([], [], color=colour, linewidth=3, label=sign)
        for colour, sign in ((POSITIVE, "positive"), (NEGATIVE, "negative"))
    ]
    # In a caller's figure, a caption would run into the neighbouring axes.
    title = None if canvas.host else _caption(subject, shown, n_labelled)
    legend = axes.legend(handles=signs, ncols=2, title=title, loc="upper center", bbox_to_anchor=(0.5, 0))
    legend.get_title().set(color=MUTED, multialignment="center")


def _nodes_to_show(subject: Subject, strongest: Precision) -> Ints:
    """In the order of their names, so that the order of the columns has no bearing on the layout."""
    names = subject.names
    nodes = range(len(names))[:_FEW_NODES]
    linked = np.union1d(strongest.i, strongest.j).tolist()
    return np.array(sorted(linked if linked and len(names) > _FEW_NODES else nodes, key=names.__getitem__))


def _frame(canvas: Canvas, places: Places) -> tuple[Axes, Places]:
    """Axes whose unit is a point, and the places scaled to fill them."""
    places = places - complex(places.real.min(), places.imag.min())
    extent = max(places.real.max(), places.imag.max(), 3)
    if canvas.host:
        width, height = np.array(canvas.host.bbox.size) * _POINTS_PER_INCH / canvas.figure.dpi
        room = np.maximum([width - 2 * _MARGIN, height - 2 * _MARGIN], _MARGIN)
        places = places * min(room / np.maximum([places.real.max(), places.imag.max()], 3))
        places += complex(width - places.real.max(), height - places.imag.max()) / 2
    else:
        side = np.clip(max(70 * np.sqrt(len(places)), 45 * extent), 260, 1000)
        places = places * side / extent + _MARGIN * (1 + 1j)
        width, height = places.real.max() + _MARGIN, places.imag.max() + _MARGIN
        canvas.figure.subplots_adjust(0, 0, 1, 1)
    axes = canvas.axes(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
    axes.set(xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return axes, places


def _draw_edges(axes: Axes, shown: Precision, places: Places, widest: float) -> None:
    if not shown.n_edges:
        return
    # Weakest first, so that strong edges lie on top.
    partials, ends = shown.partial_correlations()[::-1], places[np.column_stack((shown.i, shown.j))[::-1]]
    size = np.abs(partials) / np.abs(partials).max()
    opacity = (0.3 + 0.6 * size) * _fading(shown)[::-1]
    colours = to_rgba_array(np.where(partials > 0, POSITIVE, NEGATIVE).tolist(), alpha=opacity)
    segments = list(np.stack((ends.real, ends.imag), axis=-1))
    lines = LineCollection(segments, colors=colours, linewidths=0.3 + widest * size, zorder=0, gid="edges")
    axes.add_collection(lines, autolim=False)


def _fading(shown: Precision) -> Floats:
    """A crowd of weak edges fades with rank, so as not to hide the rest. Each node's strongest stays."""
    fading = np.clip(room_for_edges(len(shown.diagonal)) / np.arange(1, shown.n_edges + 1), 0.4, 1) ** 2
    _, first_ends = np.unique(np.column_stack((shown.i, shown.j)), return_index=True)
    fading[first_ends // 2] = 1
    return fading


def _draw_labels(axes: Axes, labels: list[str], shown: Precision, places: Places, radius: float) -> int:
    font_size = float(np.clip(5.5 + 0.7 * radius, 6.5, 10))
    placed = list(place_labels(labels, places, shown, radius, font_size))
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8}
    for node, centre in placed:
        axes.text(
            centre.real, centre.imag, labels[node], size=font_size, ha="center", va="center", bbox=backing
        )
    return len(placed)


def _caption(subject: Subject, shown: Precision, n_labelled: int) -> str:
    n_edges, n_nodes, n_shown = subject.precision.n_edges, len(subject.names), len(shown.diagonal)
    lines = [f"{counted(n_nodes, 'variable')}, {counted(n_edges, 'edge')}."]
    if n_edges:
        lines[0] += f" Width is partial correlation, up to {np.abs(shown.partial_correlations()).max():.2f}."
    if shown.n_edges < n_edges:
        lines.append(f"Only the {shown.n_edges:,} strongest edges are drawn.")
    if n_shown < n_nodes:
        lines.append(f"Left out, with no edge to draw: {counted(n_nodes - n_shown, 'variable')}.")
    if n_labelled < n_shown:
        lines.append(f"There was room for {n_labelled:,} of {n_shown:,} labels, strongest nodes first.")
    return "\n".join(lines)
