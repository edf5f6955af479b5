"""The share of simulated studies that reach the target, by their size."""

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from dcggm.analyses.sample_size.result import SampleSize
from dcggm.errors import InputError
from dcggm.pictures.canvas import INK, MUTED, NEGATIVE, POSITIVE, Canvas
from dcggm.pictures.subject import Subject

# The sizes within this factor of the answer are shown.
_RANGE = 5


def draw(canvas: Canvas, subject: Subject) -> str:
    answer = subject.analysis
    if not isinstance(answer, SampleSize):
        raise InputError("no_sample_size", "This picture needs a search for a sample size. Ask for one.")
    centre = answer.n_samples or answer.max_rows
    near = [own for own in answer.curve if centre / _RANGE <= own.n_samples <= centre * _RANGE]
    sizes, studies, reached, power, lower, upper, *_ = np.array([[*vars(own).values()] for own in near]).T
    axes = canvas.axes(6, 3.8)
    axes.fill_between(sizes, lower, upper, color=POSITIVE, alpha=0.2, linewidth=0, label="95% interval")
    axes.plot(sizes, power, color=POSITIVE, label="Fitted")
    axes.scatter(sizes, reached, 4 * np.sqrt(studies), INK, zorder=3, label="Simulated")
    axes.axhline(answer.power, color=MUTED, linewidth=0.6, linestyle="--")
    if answer.n_samples:
        axes.axvline(answer.n_samples, color=NEGATIVE, linewidth=1, label=f"{answer.n_samples:,} rows")
    measure = "F1" if answer.measure == "f1" else answer.measure
    axes.set(
        xscale="log",
        xlabel="Rows",
        ylabel=f"Studies with {measure} of {answer.target:g} or more",
        ylim=(-0.03, 1.03),
    )
    ticks = LogLocator(subs=(1, 2, 3, 5))
    axes.xaxis.set(major_locator=ticks, major_formatter="{x:,.0f}", minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return str(answer)
