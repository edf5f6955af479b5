"""Figures, and their places in the pages."""

from argparse import Namespace

from matplotlib.figure import Figure

from benchmarks.harness.command import RESULTS, run_directory

# Okabe and Ito's colours, which colour-blind readers can tell apart, each with a marker.
STYLES = [("#000000", "o"), ("#D55E00", "s"), ("#0072B2", "^"), ("#009E73", "v"), ("#CC79A7", "D")]


def save(figure: Figure, name: str, caption: str, arguments: Namespace) -> str:
    """Save the figure, beside the results when publishing, and return the Markdown that shows it."""
    path = (RESULTS if arguments.publish else run_directory(arguments)) / "images" / f"{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    return f"![{caption}]({path.relative_to(RESULTS) if arguments.publish else path})"
