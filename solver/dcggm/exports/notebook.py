"""What a notebook shows of a network: its picture, its strongest edges and its warnings."""

from base64 import b64encode
from html import escape

from dcggm.analyses.registry import part_of
from dcggm.exports.plots import PlotKind, render, subject_of
from dcggm.graph.adjacency import is_signed
from dcggm.network import Network
from dcggm.support.wording import counted

_EDGES_SHOWN = 10
# Beyond this an SVG makes the notebook's file heavy and its page slow.
_MOST_EDGES_AS_SVG = 500
_SCREEN_DPI = 120


def as_html(network: Network) -> str:
    analysis, part = part_of(network)
    if analysis and analysis.simulates:
        return f"<p>{_text(str(part))}</p>{_picture(network, 'power')}"
    strongest = network.sparse_precision.keeping(slice(_EDGES_SHOWN))
    signs = is_signed(strongest, network.mixed.nominal if network.mixed else None).tolist()
    rows = "".join(
        f"<tr><td>{_text(network.names[i])}</td><td>{_text(network.names[j])}</td>"
        f"<td>{value:{'+' * signed}.3f}</td></tr>"
        for i, j, value, signed in zip(
            strongest.i, strongest.j, strongest.partial_correlations(), signs, strict=True
        )
    )
    caption = f"The strongest {strongest.n_edges} of {counted(network.n_edges, 'edge')}"
    table = (
        f"<table><caption>{caption}</caption><thead><tr><th>source</th><th>target</th>"
        f"<th>partial correlation</th></tr></thead><tbody>{rows}</tbody></table>"
    )
    notes = (("Adjusted", network.adjustments), ("Warning", network.warnings))
    warnings = "".join(
        f"<p><b>{kind}:</b> {_text(notice.message)}</p>" for kind, own in notes for notice in own
    )
    verdicts = f"<p>{network.verdicts}</p>" if network.evidence else ""
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        '<div style="display: flex; flex-wrap: wrap; gap: 2em; align-items: flex-start">'
        f"{_picture(network)}{table if rows else ''}</div>{verdicts}{warnings}</div>"
    )


def _picture(network: Network, kind: PlotKind = "graph") -> str:
    small = network.n_edges <= _MOST_EDGES_AS_SVG
    image = b64encode(render(subject_of(network), kind, "svg" if small else "png", dpi=_SCREEN_DPI)).decode()
    source = f"data:image/{'svg+xml' if small else 'png'};base64,{image}"
    return f'<img src="{source}" alt="{escape(repr(network))}" style="max-width: min(100%, 44em)">'


def _text(text: str) -> str:
    return escape(text).replace("$", "<span>$</span>")
