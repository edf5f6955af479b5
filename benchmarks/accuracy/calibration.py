"""The share of edges that are true against the probability that they were given."""

from argparse import Namespace
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from benchmarks.harness import images
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column
from benchmarks.harness.tasks import Record
from dcggm.arrays import Floats

CAPTION = "How often edges of each probability are true"
BINS = {"0.3–0.6": slice(3, 6), "0.6–0.9": slice(6, 9), "over 0.9": slice(9, 10)}
FEWEST_PLOTTED = 20


def block(families: Mapping[str, list[Record]], arguments: Namespace) -> str:
    totals = {name: np.sum(column(runs, "tenths"), axis=0) for name, runs in families.items() if runs}
    rows = []
    for family, tenths in totals.items():
        for name, part in BINS.items():
            edges, claimed, true = tenths[part].sum(axis=0)
            if edges:
                shares = f"{claimed / edges:.3f}", f"{true / edges:.3f}", f"{(true - claimed) / edges:+.3f}"
                rows.append([family, name, f"{edges:,.0f}", *shares])
    header = ["Graphs", "Probability", "Edges", "Mean probability", "Share true", "Difference"]
    return table(header, rows, images.save(_figure(totals), "calibration", CAPTION, arguments))


def _figure(totals: Mapping[str, Floats]) -> Figure:
    figure = Figure((5, 5), layout="constrained")
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color="grey", ls=":")
    for (family, tenths), (colour, marker) in zip(totals.items(), images.STYLES, strict=False):
        edges, claimed, true = tenths[tenths[:, 0] >= FEWEST_PLOTTED].T
        share = true / edges
        bars = 2 * np.sqrt(share * (1 - share) / edges)
        axes.errorbar(claimed / edges, share, bars, color=colour, marker=marker, ms=4, lw=1.2, label=family)
    axes.set(xlabel="Mean probability", ylabel="Share true", xlim=(0, 1.02), ylim=(0, 1.02), title=CAPTION)
    axes.spines[["top", "right"]].set_visible(False)
    if totals:
        axes.legend(frameon=False, loc="lower right")
    return figure
