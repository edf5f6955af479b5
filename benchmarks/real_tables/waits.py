"""How long `adjust` auto takes on each public table, beside a plain run."""

import statistics
import time
from argparse import Namespace

import dcggm
from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables import corpus
from benchmarks.real_tables.harm import table_names
from benchmarks.speed.comparison import footnote
from dcggm.driver.examples import warm_up

# A table is within bounds if seconds ≤ max(MULTIPLE·its plain seconds, LEAST_SECONDS).
MULTIPLE = 5
LEAST_SECONDS = 3
SHOWN = 6


def tasks(arguments: Namespace) -> list[Task]:
    return [Task(measure, "dc_adjusted", {"name": name}, "corpus") for name in table_names(arguments)]


def measure(solver: str, name: str) -> Record:
    warm_up()
    frame = corpus.usable(corpus.table(name)).rename(columns=str)
    try:
        started = time.perf_counter()
        dcggm.select(frame, adjust="auto")
        middle = time.perf_counter()
        dcggm.select(frame.select_dtypes("number"))
    except dcggm.InputError as error:
        return {"refusal": error.code}
    return {"shape": frame.shape, "auto": middle - started, "plain": time.perf_counter() - middle}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    run = sorted((record for record in records if "refusal" not in record), key=_share, reverse=True)
    rows = [
        [
            f"`{r['name']}`",
            "{:,} × {}".format(*r["shape"]),
            figures(r["plain"]),
            figures(r["auto"]),
            f"{_share(r):.2f}",
        ]
        for r in run[:SHOWN]
    ]
    medians = (figures(statistics.median(record[key] for record in run)) for key in ("plain", "auto"))
    lines = [
        f"- Within the bound: {sum(_share(record) <= 1 for record in run)} of {len(run)} tables. "
        f"{len(records) - len(run)} more were refused.",
        "- The median table takes {} s in a plain run, and {} s with `auto`.".format(*medians),
    ]
    header = ["Table", "Shape", "Plain, seconds", "`auto`, seconds", "Share of the bound"]
    return {"waits": table(header, rows, footnote(records, lines))}


def _share(record: Record) -> float:
    return float(record["auto"] / max(MULTIPLE * record["plain"], LEAST_SECONDS))
