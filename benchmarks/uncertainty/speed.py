"""Resamples of `glasso` with EBIC on the complete rows of bfi, beside a loop over qgraph's EBICglasso."""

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

# qgraph's loop drops no rows, so neither do we.
OPTIONS: dict[str, Any] = {"method": "glasso", "criterion": "ebic", "subsamples": 0}
WAYS = {
    "loop": "R, a loop over `EBICglasso`, one core",
    "library": "`dcggm.bootstrap`, one core",
    "service": "`POST /v1/bootstraps`, two workers",
}


def tasks(arguments: Namespace) -> list[Task]:
    ways = [(_loop, "qgraph_ebic", "loop"), (_library, "glasso", "library"), (_service, "glasso", "service")]
    resamples = 2 if arguments.quick else 1000
    return [
        Task(measure, solver, {"way": way, "resamples": resamples}, dataset="bfi")
        for measure, solver, way in ways
    ]


def _loop(solver: str, way: str, resamples: int) -> Record:
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, inputs.real_rows("bfi"))
        command = ["Rscript", str(Path(__file__).with_name("bootstrap.R")), file.name, str(resamples)]
        seconds, edges = map(float, subprocess.check_output(command, env=os.environ | ONE_THREAD).split())
    return {"seconds": seconds, "edges": edges}


def _library(solver: str, way: str, resamples: int) -> Record:
    rows = inputs.real_rows("bfi")
    dcggm.bootstrap(rows, resamples=1, **OPTIONS)
    started = time.perf_counter()
    edges = dcggm.bootstrap(rows, resamples=resamples, **OPTIONS).bootstrap.edges
    return {"seconds": time.perf_counter() - started, "edges": sum(edge.inclusion_rate for edge in edges)}


def _service(solver: str, way: str, resamples: int) -> Record:
    with serve(workers=2) as stack:
        dataset_id = stack.upload(inputs.real_rows("bfi"))
        for count in (2, resamples):  # the first job only warms the workers up
            started = time.perf_counter()
            job_id = stack.submit("bootstraps", dataset_id=dataset_id, resamples=count, **OPTIONS)
            stack.finish(job_id)
            edges = json.loads(stack.request("GET", f"/v1/jobs/{job_id}/result"))["bootstrap"]["edges"]
            seconds = time.perf_counter() - started
    return {"seconds": seconds, "edges": sum(edge["inclusion_rate"] for edge in edges)}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    peer, lines = where(records, way="loop"), []
    for record in records:
        comparison = markdown.BLANK
        if peer and record is not peer[0]:
            comparison = f"{markdown.figures(peer[0]['seconds'] / record['seconds'])}×"
        lines.append(
            [WAYS[record["way"]], markdown.figures(record["seconds"]), f"{record['edges']:.1f}", comparison]
        )
    header = [f"{records[0]['resamples']:,} resamples", "Seconds", "Mean edges", "R's time over ours"]
    return {"speed": markdown.table(header, lines)}
