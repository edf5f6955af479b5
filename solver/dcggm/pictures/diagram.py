"""Nodes and edges on axes whose unit is a point. An edge's colour is its sign, and its width its size."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from dcggm.arrays import Bools, Floats
from dcggm.graph.adjacency import is_signed
from dcggm.pictures.canvas import INK, MUTED, NEGATIVE, POSITIVE, Canvas, label
from dcggm.pictures.forces import Places
from dcggm.pictures.lettering import place_labels
from dcggm.pictures.palette import painted
from dcggm.pictures.scene import Scene
from dcggm.precision import Precision
from dcggm.support.wording import counted

_MARGIN = 26
_LETTER = 5
_TITLE = 28
_MOST_COLUMNS = 3
_POINTS_PER_INCH = 72
_FEW_EDGES = 100
_MANY_EDGES = 700
_CROWDED_EDGES_PER_NODE = 1.5
_LEGEND_COLUMN = 52


class Diagram:
    """One scene, in rows of panels."""

    nominal: Bools | None = None
    """Of each node in the scene. Its edges are drawn without a sign."""

    def __init__(self, canvas: Canvas, scene: Scene, names: Sequence[str], n_panels: int = 1) -> None:
        root, n_rows = np.sqrt(max(len(scene.nodes), 1)), -(-n_panels // _MOST_COLUMNS)
        self.n_columns = n_panels = -(-n_panels // n_rows)
        side = float(np.clip(70 * root, 230, 760 / np.sqrt(n_panels)))
        tall = np.ptp(scene.places.imag) if len(scene.nodes) else 1
        self.labels = [label(names[node]) for node in scene.nodes]
        # Long names must not run into the next panel.
        gutter = _LETTER * max(map(len, self.labels), default=0) if n_panels > 1 else 0
        size = (
            np.array(
                [
                    n_panels * (side + 2 * max(gutter, _MARGIN)),
                    n_rows * (tall * side + 2 * _MARGIN) + (n_rows - 1) * _TITLE,
                ]
            )
            / _POINTS_PER_INCH
        )
        self.axes = canvas.frame(*size)
        width, height = np.array(self.axes.bbox.size) * _POINTS_PER_INCH / canvas.figure.dpi
        self.axes.set(xlim=(0, width), ylim=(0, height))
        self.pitch, self.top, self.drop = width / n_panels, height, (height + _TITLE) / n_rows
        height = self.drop - _TITLE
        side = max(min(self.pitch - 2 * _MARGIN, (height - 2 * _MARGIN) / max(tall, 0.1)), _MARGIN)
        self.places = (scene.places - (0.5 + 0.5j)) * side + complex(self.pitch / 2, self.top - height / 2)
        self.scene, self.radius = scene, float(np.clip(0.15 * side / root, 0.8, 9))
        self.widest = float(np.clip(0.6 * self.radius, 1, 5))
        self.font_size = float(np.clip(3 + 0.7 * self.radius, 6, 10))
        self.n_variables = len(names)
        self.lettering = list(
            place_labels(self.labels, self.places, scene.graph, self.radius, self.font_size)
        )

    def draw(self, edges: Precision, largest: float, panel: int = 0, opacity: Floats | None = None) -> None:
        """`edges` come strongest first, and one of size `largest` is drawn widest."""
        shift, axes = self._shift(panel), self.axes
        if edges.n_edges:
            opacity = self._fading(edges) if opacity is None else opacity
            self._draw_edges(edges, self.places + shift, largest, opacity, f"edges{panel or ''}")
        community = self.scene.community
        axes.scatter(
            self.places.real + shift.real,
            self.places.imag + shift.imag,
            np.where(community > 0, 2 * self.radius, 1.3 * self.radius) ** 2,
            painted(community, self.scene.colours) or None,
            edgecolors=INK,
            linewidths=self.radius / 12,
            gid=f"nodes{panel or ''}",
        )
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.3}
        for node, centre in self.lettering:
            x, y, text = centre.real + shift.real, centre.imag + shift.imag, self.labels[node]
            axes.text(x, y, text, size=self.font_size, ha="center", va="center", bbox=backing)

    def add_title(self, title: str, panel: int) -> None:
        shift = self._shift(panel)
        self.axes.text(shift.real + self.pitch / 2, shift.imag + self.top, title, ha="center", va="bottom")

    def _shift(self, panel: int) -> complex:
        return complex(panel % self.n_columns * self.pitch, -(panel // self.n_columns) * self.drop)

    def add_legend(self, largest: float, weight: str = "Partial correlation") -> None:
        signs: tuple[tuple[str, str], ...] = ((POSITIVE, "+"), (NEGATIVE, "−")) if largest else ()
        signs += ((MUTED, "no sign, "),) if largest and self.nominal is not None else ()
        keys = [
            Line2D([], [], color=colour, linewidth=self.widest, label=f"{sign}{largest:#.2g}")
            for colour, sign in signs
        ]
        shown = set(self.scene.community.tolist())
        keys += [
            Line2D([], [], marker="o", linestyle="", color=colour, label=str(number))
            for number, colour in enumerate(self.scene.colours, start=1)
            if number in shown
        ]
        if keys:
            self.axes.legend(
                handles=keys,
                ncols=max(int(self.axes.get_xlim()[1] // _LEGEND_COLUMN), 2),
                title=f"{weight}, and community",
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                columnspacing=1,
                handletextpad=0.5,
                frameon=False,
            )

    def omissions(self, n_edges: int) -> Iterator[str]:
        """For the caption: what the picture lacks of a network with so many edges."""
        n_shown = len(self.labels)
        if self.scene.graph.n_edges < n_edges:
            yield f"Only the {self.scene.graph.n_edges:,} strongest edges are drawn."
        if n_shown < self.n_variables:
            yield f"Left out, with no edge to draw: {counted(self.n_variables - n_shown, 'variable')}."
        if len(self.lettering) < n_shown:
            yield f"There was room for {len(self.lettering):,} of {n_shown:,} labels, strongest nodes first."

    def _fading(self, edges: Precision) -> Floats:
        """A crowd of weak edges fades with rank, and sooner between communities. A node's strongest stays."""
        room = np.clip(_CROWDED_EDGES_PER_NODE * len(self.places), _FEW_EDGES, _MANY_EDGES)
        crossing = self.scene.community[edges.i] != self.scene.community[edges.j]
        fading = np.clip(room / np.arange(1, edges.n_edges + 1) / (1 + 2 * crossing), 0.12, 1)
        _, first_ends = np.unique(np.column_stack((edges.i, edges.j)), return_index=True)
        own = first_ends // 2
        fading[own] = np.maximum(fading[own], np.where(crossing[own], 0.3, 0.8))
        return np.asarray(fading)

    def _draw_edges(self, edges: Precision, places: Places, largest: float, fade: Floats, gid: str) -> None:
        # Weakest first, so that strong edges lie on top.
        partials, ends = edges.partial_correlations()[::-1], places[np.column_stack((edges.i, edges.j))[::-1]]
        size = np.abs(partials) / largest
        signs = np.where(
            is_signed(edges, self.nominal)[::-1], np.where(partials > 0, POSITIVE, NEGATIVE), MUTED
        ).tolist()
        lines = LineCollection(
            list(np.stack((ends.real, ends.imag), axis=-1)),
            colors=to_rgba_array(signs, alpha=(0.4 + 0.55 * size) * fade[::-1]),
            linewidths=0.25 + (self.widest - 0.25) * size,
            zorder=0,
            gid=gid,
        )
        self.axes.add_collection(lines, autolim=False)
