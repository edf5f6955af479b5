"""The style that all pictures share, and the one place where they are rendered."""

import threading
from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple, TypeAlias, cast

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcggm.graph.labels import xml_text
from dcggm.pictures.subject import PlotFormat, Subject

# Okabe and Ito's blue and vermilion, which stay apart under every common kind of colour blindness.
POSITIVE = "#0072B2"
NEGATIVE = "#D55E00"
INK = "#1d2733"
MUTED = "#66717e"
FAINT = "#d9dee4"

_LONGEST_LABEL = 32
_CAPTION_GAP = 0.08
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Noto Sans")
_STYLE: dict[str, Any] = {
    # A name with `$` in it is not a formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "dcggm",
    # Journals refuse the default, Type 3 fonts.
    "pdf.fonttype": 42,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": FAINT,
    "legend.frameon": False,
    "savefig.bbox": "tight",
}
# Matplotlib's settings and font caches belong to the whole process.
_TURN = threading.Lock()


class Canvas(NamedTuple):
    """Where a picture goes: a figure of its own, which it sizes, or a caller's axes, which it must fit."""

    figure: Figure
    host: Axes | None = None

    def axes(self, width: float, height: float) -> Axes:
        """Sizes are in inches."""
        if self.host:
            return self.host
        self.figure.set_size_inches(width, height)
        return self.figure.add_subplot()

    def frame(self, width: float, height: float) -> Axes:
        """Invisible axes, to draw on freely or to hold insets. Labels may reach beyond them."""
        axes = self.axes(width, height)
        axes.set_axis_off()
        if not self.host:
            self.figure.subplots_adjust(0, 0, 1, 1)
        return axes


Draw: TypeAlias = Callable[[Canvas, Subject], str | None]


def draw_onto(host: Axes, draw: Draw, subject: Subject) -> None:
    """In the caller's own style."""
    with _TURN, style.context({"text.parse_math": False}):
        draw(Canvas(cast(Figure, host.figure), host), subject)


def to_image(draw: Draw, subject: Subject, format: PlotFormat, dpi: int) -> bytes:
    """The same subject always gives the same bytes. In PNG and PDF the caption is only metadata."""
    image = BytesIO()
    with _TURN, style.context(["default", _STYLE, {"font.family": _fonts()}]):
        figure = Figure()
        caption = draw(Canvas(figure), subject)
        if caption and format == "svg":
            bottom = figure.get_tightbbox().y0 - _CAPTION_GAP
            figure.text(0.5, bottom / figure.get_figheight(), caption, color=MUTED, ha="center", va="top")
        metadata = {
            "svg": {"Date": None},
            "png": {"Description": caption},
            "pdf": {"CreationDate": None, "Subject": caption},
        }
        figure.savefig(image, format=format, dpi=dpi, metadata=metadata[format])
    return image.getvalue()


def label(name: str) -> str:
    """A name on one line, shortened in the middle, since similar names tend to differ at an end."""
    text, half = xml_text(" ".join(name.split())), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _fonts() -> list[str]:
    installed = font_manager.get_font_names()
    return ["sans-serif", *(font for font in _FALLBACK_FONTS if font in installed)]
