"""Pictures of a result. Matplotlib is loaded when the first one is drawn."""

from collections.abc import Sequence
from importlib import import_module
from typing import Literal, NamedTuple, TypeAlias, get_args

from dcggm.errors import InputError
from dcggm.inputs.wording import quoted
from dcggm.network import Network, Precision, Selection
from dcggm.uncertainty.results import Bootstrap

# Each kind is a module here with a function `draw`.
PlotKind: TypeAlias = Literal["graph", "matrix", "curve", "stability"]
PlotFormat: TypeAlias = Literal["svg", "png"]


class Subject(NamedTuple):
    names: Sequence[str]
    precision: Precision
    """Strongest edge first."""
    selection: Selection | None = None
    bootstrap: Bootstrap | None = None


def plot(network: Network, kind: PlotKind = "graph", *, format: PlotFormat = "svg") -> bytes:
    """The bytes of an image file. `curve` needs a selection, and `stability` a bootstrap."""
    for name, value, choices in (("kind", kind, PlotKind), ("format", format, PlotFormat)):
        if value not in get_args(choices):
            detail = f"`{name}` is {quoted(value)}. Give one of {', '.join(get_args(choices))}."
            raise InputError("invalid_option", detail)
    bootstrap = getattr(network, "bootstrap", None)
    return render(
        Subject(network.names, network.sparse_precision, network.selection, bootstrap), kind, format
    )


def render(subject: Subject, kind: PlotKind, format: PlotFormat) -> bytes:
    from dcggm.pictures.canvas import to_image

    return to_image(import_module(f"{__name__}.{kind}").draw, subject, format)
