"""How the largest job of `growth` divides over workers, and what ten times the width would take."""

import math
from argparse import Namespace
from dataclasses import replace

import numpy as np

from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.speed import growth
from benchmarks.speed.comparison import footnote
from dcggm.driver.memory import peak_bytes
from dcggm.options import Options
from dcggm.search.scan import cut_into_units
from dcggm.table.sample import Sample

WIDER = 10
PROCESSES = (1, 8, 64, 256)


def tasks(arguments: Namespace) -> list[Task]:
    return [replace(growth.tasks(arguments)[-1], kept_with="growth")]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    (record,) = records
    header = [
        "",
        f"{record['p']:,} variables, measured",
        f"{WIDER * record['p']:,} variables, extrapolated",
    ]
    measured, wider = _column(record, 1), _column(record, WIDER)
    rows = [[name, measured[name], wider[name]] for name in measured]
    return {"division": table(header, rows, footnote(records)), "sizing": _sizing()}


def _column(record: Record, factor: int) -> dict[str, str]:
    """Scans grow with the square of the variables, and all else in proportion."""
    parts = record["parts"]
    parallel, serial = parts["seconds"] * factor**2, (record["seconds"] - parts["seconds"]) * factor
    units = len(cut_into_units(factor * record["p"], record["n"]))
    scans = parts["count"] // len(cut_into_units(record["p"], record["n"]))

    def gigabytes(count: float) -> str:
        return f"{figures(count * factor / 1e9, 2)} GB"

    def minutes(processes: int) -> str:
        return f"{figures((serial + parallel / units * math.ceil(units / processes)) / 60, 2)} min"

    return {
        "Scans": f"{scans}, of {units:,} units each",
        "Work in the scans, which any process shares": f"{figures(parallel / 60, 2)} min",
        "Work that one process does alone": f"{figures(serial / 60, 2)} min",
        "Its share": f"{serial / (serial + parallel):.1%}",
        "Written by the searches, and read by each scanning process": gigabytes(record["searches"]["bytes"]),
        "Written by the scans, and read by the searches": gigabytes(parts["bytes"]),
        "Peak memory of the process that searches": gigabytes(record["megabytes"] * 1e6),
        "Memory of a scanning process: the vectors, shared on one machine": gigabytes(
            4 * record["n"] * record["p"]
        ),
        "Memory of a scanning process: all else": gigabytes(parts["peak_bytes"]),
        **{
            f"Time on {count} process{'es' * (count > 1)}, by those shares": minutes(count)
            for count in PROCESSES
        },
    }


def _sizing() -> str:
    """What the service's own memory check reckons with."""
    rows = []
    for p in (5000, 20_000, 100_000):
        sample = Sample(np.broadcast_to(np.float32(0), (1000, p)), "data", ("",) * p, 1000)
        needs = (peak_bytes([sample], Options(criterion=criterion)) for criterion in ("auto", "cv"))
        rows.append([f"{p:,}", *(f"{figures(need / 1e9, 2)} GB" for need in needs)])
    return table(["Variables, with 1,000 rows", "By scans", "On the whole matrix, as with `cv`"], rows)
