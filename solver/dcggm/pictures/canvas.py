"""The style that all pictures share, and the one place where they are rendered."""

import threading
from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple, cast

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcggm.graph.labels import xml_text
from dcggm.pictures import PlotFormat, Subject

# Okabe and Ito's blue and vermilion, which stay apart under every common kind of colour blindness.
POSITIVE, NEGATIVE = "#0072B2", "#D55E00"
INK, MUTED, FAINT = "#1d2733", "#66717e", "#d9dee4"

_LONGEST_LABEL = 32
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Noto Sans")
_STYLE: dict[str, Any] = {
    # A name with `$` in it is not a formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "dcggm",
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": FAINT,
    "legend.frameon": False,
    "savefig.dpi": 150,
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


def draw_onto(host: Axes, draw: Callable[[Canvas, Subject], None], subject: Subject) -> None:
    """In the caller's own style."""
    with _TURN, style.context({"text.parse_math": False}):
        draw(Canvas(cast(Figure, host.figure), host), subject)


def to_image(draw: Callable[[Canvas, Subject], None], subject: Subject, format: PlotFormat) -> bytes:
    """The same subject always gives the same bytes."""
    image = BytesIO()
    with _TURN, style.context(["default", _STYLE, {"font.family": _fonts()}]):
        figure = Figure()
        draw(Canvas(figure), subject)
        figure.savefig(image, format=format, metadata={"Date": None} if format == "svg" else None)
    return image.getvalue()


def label(name: str) -> str:
    """A name on one line, shortened in the middle, since similar names tend to differ at an end."""
    text, half = xml_text(" ".join(name.split())), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _fonts() -> list[str]:
    installed = font_manager.get_font_names()
    return ["sans-serif", *(font for font in _FALLBACK_FONTS if font in installed)]
