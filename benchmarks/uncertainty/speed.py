"""Bootstraps of bfi, beside a loop over qgraph's EBICglasso."""

import json
import os
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import dcggm
from benchmarks.harness import inputs, markdown
from benchmarks.harness.records import where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.isolated import ONE_THREAD
from benchmarks.speed.stack import serve
from dcggm.arrays import Floats
from dcggm.driver.examples import warm_up

# Each with the resamples of R's loop, which may be too slow for as many as ours.
REQUESTS: dict[str, tuple[dict[str, Any], int]] = {
    "pearson": ({"method": "glasso", "criterion": "ebic"}, 1000),
    "polychoric": ({"correlation": "polychoric"}, 40),
}
TITLES = {"pearson": "`glasso`, `ebic`", "polychoric": "The default, `polychoric`"}
WAYS = {
    "loop": "R, a loop over `EBICglasso`, one core",
    "library": "`dcggm.bootstrap`, one core",
    "service": "`POST /v1/bootstraps`, two workers",
}


def tasks(arguments: Namespace) -> list[Task]:
    ways = [(_loop, "qgraph_ebic", "loop"), (_library, "glasso", "library"), (_service, "glasso", "service")]
    return [
        Task(measure, solver, {"way": way, "request": request, "resamples": count}, dataset="bfi")
        for request, (_, in_r) in REQUESTS.items()
        for measure, solver, way in ways
        for count in [2 if arguments.quick else in_r if way == "loop" else 1000]
    ]


def _rows(request: str) -> Floats:
    """Polychoric correlations take the gaps pair by pair, on both sides."""
    if request == "pearson":
        return inputs.real_rows("bfi")
    return np.genfromtxt(inputs.data_directory() / inputs.FILES["bfi"], delimiter=",", skip_header=1)


def _options(request: str) -> dict[str, Any]:
    """qgraph's loop drops no rows, so neither do we."""
    return REQUESTS[request][0] | {"subsamples": 0}


def _loop(solver: str, way: str, request: str, resamples: int) -> Record:
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, _rows(request))
        command = [
            "Rscript",
            str(Path(__file__).with_name("bootstrap.R")),
            file.name,
            str(resamples),
            request,
        ]
        seconds, edges = map(float, subprocess.check_output(command, env=os.environ | ONE_THREAD).split())
    return {"seconds": seconds, "edges": edges}


def _library(solver: str, way: str, request: str, resamples: int) -> Record:
    rows, options = _rows(request), _options(request)
    warm_up()
    dcggm.bootstrap(rows, resamples=1, **options)
    started = time.perf_counter()
    edges = dcggm.bootstrap(rows, resamples=resamples, **options).bootstrap.edges
    return {"seconds": time.perf_counter() - started, "edges": sum(edge.inclusion_rate for edge in edges)}


def _service(solver: str, way: str, request: str, resamples: int) -> Record:
    with serve(workers=2) as stack:
        dataset_id = stack.upload(_rows(request))
        for count in (2, resamples):  # the first job only warms the workers up
            started = time.perf_counter()
            job_id = stack.submit("bootstraps", dataset_id=dataset_id, resamples=count, **_options(request))
            stack.finish(job_id)
            edges = json.loads(stack.request("GET", f"/v1/jobs/{job_id}/result"))["bootstrap"]["edges"]
            seconds = time.perf_counter() - started
    return {"seconds": seconds, "edges": sum(edge["inclusion_rate"] for edge in edges)}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    lines = []
    for record in records:
        peer, comparison = where(records, way="loop", request=record["request"]), markdown.BLANK
        if peer and record is not peer[0]:
            comparison = f"{markdown.figures(_milliseconds(peer[0]) / _milliseconds(record))}×"
        title = TITLES[record["request"]] if record["way"] == "loop" else ""
        each, edges = markdown.figures(_milliseconds(record)), f"{record['edges']:.1f}"
        lines.append([title, WAYS[record["way"]], f"{record['resamples']:,}", each, edges, comparison])
    header = ["Our request", "Way", "Resamples", "Milliseconds each", "Mean edges", "R's time over ours"]
    return {"speed": markdown.table(header, lines)}


def _milliseconds(record: Record) -> float:
    return float(1000 * record["seconds"] / record["resamples"])
