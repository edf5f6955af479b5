"""The settings that the paper's studies run over, and the table they all report in."""

from argparse import Namespace
from collections.abc import Callable, Sequence

from benchmarks.harness import inputs
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, distinct, grouped, mean_of, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.paper.protocol import METHODS
from benchmarks.solvers.catalogue import label

QUICK_SIZES = [(20, 40)]


def study(
    measure: Callable[..., Record], sizes: Sequence[tuple[int, int]], arguments: Namespace
) -> list[Task]:
    """Seed by seed, so that a run that is cut short has whole repeats."""
    return [
        Task(measure, method, {"graph": graph, "p": p, "n": n, "seed": seed})
        for seed in seeds(arguments)
        for graph in inputs.PAPER_GRAPHS
        for p, n in (QUICK_SIZES if arguments.quick else sizes)
        for method in METHODS
    ]


def by_setting(records: list[Record], cell: Callable[[list[Record]], str], note: str) -> str:
    """A row per setting, with its number of repeats, and a column per method."""
    rows = [
        [
            *setting,
            len(distinct(group, "seed")),
            *(cell(runs) if (runs := where(group, solver=method)) else BLANK for method in METHODS),
        ]
        for setting, group in sorted(grouped(records, "graph", "p", "n").items())
    ]
    return table(["Graph", "p", "n", "Repeats", *map(label, METHODS)], rows, note)


def f1_and_edges(records: list[Record]) -> str:
    return f"{mean_of(column(records, 'f1')).text(2)} ({mean_of(column(records, 'n_edges')).value:,.0f})"
