"""The first answer after installing, beside a later one, and the time to compile everything."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import psutil

from benchmarks.harness.inputs import ROOT
from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.speed.comparison import footnote
from benchmarks.speed.stack import serve

RUNS = 3
GARDEN = ROOT / "examples" / "garden.csv"
LIBRARY = f"""
import json, dcggm
network = dcggm.select(dcggm.read({str(GARDEN)!r}), adjust="auto")
print(json.dumps({{"edges": [edge._asdict() for edge in network.edges]}}))
"""
WARM_UP = "from dcggm.driver.examples import warm_up; warm_up()"


def by_command() -> bytes:
    program = Path(sys.executable).with_name("dcggm")
    return _output(str(program), "fit", str(GARDEN), "--adjust", "auto", "--format", "json")


def by_library() -> bytes:
    return _output(sys.executable, "-c", LIBRARY)


def by_service() -> tuple[bytes, float]:
    with serve(workers=1) as stack:
        job_id = stack.submit("selections", **json.loads(GARDEN.with_suffix(".json").read_text()))
        stack.finish(job_id)
        return stack.request("GET", f"/v1/jobs/{job_id}/result"), time.perf_counter()


WAYS: dict[str, Callable[[], tuple[bytes, float]]] = {
    "`dcggm fit`": lambda: (by_command(), time.perf_counter()),
    "The library": lambda: (by_library(), time.perf_counter()),
    "`dcggm serve`, and a job": by_service,
}


def tasks(arguments: Namespace) -> list[Task]:
    ways = [Task(measure, "dc_adjusted", {"way": way}) for way in range(1 if arguments.quick else len(WAYS))]
    return ways if arguments.quick else [*ways, Task(measure_compiling, "dc", {"way": None})]


def measure(solver: str, way: int) -> Record:
    ask, first, later, gaps = list(WAYS.values())[way], [], [], []
    _output(sys.executable, "-c", WARM_UP)
    for _ in range(RUNS):
        with empty_cache():
            started, (cold, ended) = time.perf_counter(), ask()
        first.append(ended - started)
        started, (warm, ended) = time.perf_counter(), ask()
        later.append(ended - started)
        gaps.append(largest_difference(cold, warm))
    return {"first": statistics.median(first), "later": statistics.median(later), "difference": max(gaps)}


def measure_compiling(solver: str, way: None) -> Record:
    with empty_cache():
        started = time.perf_counter()
        _output(sys.executable, "-c", WARM_UP)
        return {"seconds": time.perf_counter() - started}


def largest_difference(first: bytes, second: bytes) -> float:
    """Between two results' partial correlations, where a pair that is no edge has 0."""
    one, other = (
        {(edge["i"], edge["j"]): edge["partial_correlation"] for edge in json.loads(result)["edges"]}
        for result in (first, second)
    )
    return float(max(abs(one.get(pair, 0) - other.get(pair, 0)) for pair in one | other))


@contextmanager
def empty_cache() -> Iterator[Path]:
    """For the processes that are started within it. Their compilers are ended afterwards."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        try:
            yield Path(folder)
        finally:
            for process in (left := compilers_of(folder)):
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(left, timeout=1)


def compilers_of(folder: str | Path) -> list[psutil.Process]:
    processes = psutil.process_iter(["cmdline"])
    return [own for own in processes if (own.info["cmdline"] or [""])[-1].endswith(f" into {folder}")]


def _output(*command: str) -> bytes:
    return subprocess.run(command, capture_output=True, check=True).stdout


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [
            list(WAYS)[r["way"]],
            figures(r["first"]),
            figures(r["later"]),
            f"{r['first'] / r['later']:.2f}×",
            f"{r['difference']:.0e}",
        ]
        for r in records
        if r["way"] is not None
    ]
    lines = [f"- Compiling everything takes {figures(r['seconds'])} s." for r in records if r["way"] is None]
    header = ["Way", "First, seconds", "Later, seconds", "Ratio", "Largest difference in a weight"]
    return {"first-answer": table(header, rows, footnote(records, lines))}
