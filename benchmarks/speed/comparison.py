"""Timing a solver, and tabling times as multiples of ours."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from benchmarks.harness.markdown import BLANK, figures, table
from benchmarks.harness.records import column
from benchmarks.harness.tasks import Record
from benchmarks.solvers.catalogue import SOLVERS, label
from benchmarks.solvers.isolated import run_isolated
from dcggm.arrays import Floats

RUNS = 5
CAP_SECONDS = 30


class Ratio(NamedTuple):
    value: float
    at_least: bool
    """The slower solver was stopped at its cap."""

    def __str__(self) -> str:
        return f"{'> ' if self.at_least else ''}{figures(self.value)}×"


def timed(
    solver: str, matrix: Floats, settings: Record, judge: Callable[[Floats], Record], cap: float = CAP_SECONDS
) -> Record:
    return run_isolated(solver, matrix, settings, judge, cap=cap, runs=RUNS)


def ratio(records: Sequence[Record], slower: str, faster: str) -> Ratio | None:
    """The first solver's time over the second's, among the records of one case."""
    by_solver = {record["solver"]: record for record in records}
    above, below = by_solver.get(slower, {}), by_solver.get(faster, {})
    seconds = above.get("seconds", above.get("cap"))
    if seconds is None or "seconds" not in below:
        return None
    return Ratio(seconds / below["seconds"], "cap" in above)


def ratio_line(subject: str, measured: Ratio | None) -> str:
    return f"- {subject}: {'not measured' if measured is None else f'**{measured}**'}."


def comparison(
    cases: Mapping[str, list[Record]], quality: Mapping[str, tuple[str, str]], lines: Sequence[str] = ()
) -> str:
    """A row per case and solver. `quality` gives the heading, record key and format of further columns."""
    rows = [
        [case if record is records[0] else "", *_cells(record, records, quality)]
        for case, records in cases.items()
        for record in records
    ]
    header = ["Case", "Solver", "Seconds", "Runs", "× ours", "Peak MB", *quality]
    return table(header, rows, footnote([record for case in cases.values() for record in case], lines))


def footnote(records: Sequence[Record], lines: Sequence[str] = ()) -> str:
    """What stands under a table: any lines that sum it up, then the dates of its measurements."""
    dates = ", ".join(sorted(set(column(records, "date"))))
    return "\n".join([*lines, "", f"Measured on {dates}."]).strip()


def _cells(record: Record, case: list[Record], quality: Mapping[str, tuple[str, str]]) -> list[object]:
    ours = next((other["solver"] for other in case if SOLVERS[other["solver"]].ours), "")
    return [
        label(record["solver"]),
        record.get("failure") or figures(record["seconds"]),
        record.get("runs", BLANK),
        ratio(case, record["solver"], ours) or BLANK,
        figures(record.get("megabytes"), 1),
        *(format(record[key], spec) if key in record else BLANK for key, spec in quality.values()),
    ]
