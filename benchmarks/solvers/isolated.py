"""Runs a solver in a fresh process, on one thread and under a time cap."""

import json
import os
import select
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.harness.inputs import ROOT
from benchmarks.harness.machine import peak_megabytes
from benchmarks.harness.tasks import Record
from benchmarks.solvers.catalogue import SOLVERS
from dcggm.arrays import Floats

HERE = Path(__file__).parent
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
# A solver is run again only while all its runs are expected to fit in this time.
REPEAT_SECONDS = 12.0


def run_isolated(
    solver: str,
    matrix: Floats,
    settings: Record,
    judge: Callable[..., Record],
    *,
    cap: float,
    runs: int = 1,
) -> Record:
    """The median time, the peak memory and the judge's scores; or `failure`, with the reason.

    A solver that tries several settings returns a matrix for each, and the judge is given them all.
    """
    request = {"solver": solver, "package": SOLVERS[solver].package, "settings": settings}
    request_limits = {"shape": matrix.shape, "runs": runs, "budget": min(REPEAT_SECONDS, cap / 2)}
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        (directory / "request.json").write_text(json.dumps(request | request_limits))
        matrix.tofile(directory / "input.bin")
        record = _supervise(solver, directory, cap)
        if "failure" in record:
            return record
        answers = np.fromfile(directory / "output.bin").reshape(-1, matrix.shape[1], matrix.shape[1])
    # Some peers return a matrix that is symmetric only to their tolerance.
    return record | judge(*((answer + answer.T) / 2 for answer in answers))


def _supervise(solver: str, directory: Path, cap: float) -> Record:
    log = directory / "log.txt"
    with log.open("w") as errors, _start(solver, directory, errors.fileno()) as child:
        assert child.stdout is not None
        try:
            if not child.stdout.readline():
                raise RuntimeError(f"{solver} did not start:\n{log.read_text()}")
            if not select.select([child.stdout], [], [], cap)[0]:
                return {"failure": f"over {cap:g} s", "cap": cap}
            if not (line := child.stdout.readline()):
                child.wait()
                return {"failure": _last_error(log.read_text())}
            times, peak = json.loads(line), peak_megabytes(child.pid)
            child.communicate(b"\n")
        finally:
            child.kill()
    return {"seconds": statistics.median(times), "runs": len(times), "megabytes": peak}


def _start(solver: str, directory: Path, errors: int) -> subprocess.Popen[bytes]:
    python = [sys.executable, "-m", "benchmarks.solvers.child"]
    r = ["Rscript", str(HERE / "child.R"), str(HERE / "peers.R")]
    return subprocess.Popen(
        [*(r if SOLVERS[solver].in_r else python), str(directory)],
        bufsize=0,  # a buffer could hide a line from `select`
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        cwd=ROOT,
        env=os.environ | ONE_THREAD,
    )


def _last_error(log: str) -> str:
    lines = [line for line in log.splitlines() if "Error" in line]
    return f"failed ({lines[-1].strip()[:70]})" if lines else "failed"
