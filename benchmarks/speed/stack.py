"""A `dcggm serve` of the benchmark's own, and a client with as little overhead as possible."""

import io
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness.machine import peak_megabytes
from benchmarks.harness.tasks import Record
from dcggm.arrays import Floats

HOST = "127.0.0.1"
START_SECONDS = 300  # the first start compiles the kernels


class Stack:
    def __init__(self, connection: HTTPConnection, pid: int) -> None:
        self._connection = connection
        self._supervisor = psutil.Process(pid)
        self.peak_megabytes = 0.0
        """The most that any one of the stack's processes has been seen to hold."""

    def request(self, method: str, path: str, body: bytes | None = None, *, wait: int = 0) -> bytes:
        kind = "application/octet-stream" if path == "/v1/datasets" else "application/json"
        headers = {"Content-Type": kind} | ({"Prefer": f"wait={wait}"} if wait else {})
        self._connection.request(method, path, body, headers)
        response = self._connection.getresponse()
        content = response.read()
        if response.status >= 400:
            raise ConnectionError(f"{method} {path} answered {response.status}: {content[:500]!r}")
        return content

    def upload(self, rows: Floats) -> str:
        file = io.BytesIO()
        np.save(file, rows)
        return str(json.loads(self.request("POST", "/v1/datasets", file.getvalue()))["id"])

    def submit(self, route: str, **fields: object) -> str:
        return str(json.loads(self.request("POST", f"/v1/{route}", json.dumps(fields).encode()))["id"])

    def poll(self, job_id: str, wait: int = 0) -> Record:
        return dict(json.loads(self.request("GET", f"/v1/jobs/{job_id}", wait=wait)))

    def finish(self, job_id: str) -> None:
        """Wait for a job, watching memory as it runs in case its process does not outlive it."""
        job: Record = {"status": "queued"}
        while job["status"] in ("queued", "running"):
            job = self.poll(job_id, wait=1)
            peaks = [peak_megabytes(child.pid) or 0 for child in self._supervisor.children(recursive=True)]
            self.peak_megabytes = max([self.peak_megabytes, *peaks])
        require_success(job)


def require_success(job: Record) -> None:
    if job["status"] != "succeeded":
        raise RuntimeError(f"The job is {job['status']}, where it should have succeeded: {job['error']}")


@contextmanager
def serve(workers: int) -> Iterator[Stack]:
    port = _free_port()
    with tempfile.TemporaryDirectory() as directory, closing(HTTPConnection(HOST, port)) as connection:
        log = Path(directory, "log.txt")
        options = {
            "--host": HOST,
            "--port": port,
            "--data-dir": Path(directory, "data"),
            "--workers": workers,
        }
        command = [
            str(Path(sys.executable).with_name("dcggm")),
            "serve",
            *(f"{k}={v}" for k, v in options.items()),
        ]
        with (
            log.open("w") as output,
            subprocess.Popen(command, stdout=output, stderr=output, env=_environment()) as process,
        ):
            try:
                if not _becomes_ready(port, process):
                    raise RuntimeError(f"The service did not start:\n{log.read_text()}")
                yield Stack(connection, process.pid)
            finally:
                process.terminate()


def _environment() -> dict[str, str]:
    """Without the caller's settings, which could point the stack at a Redis or a store that is in use."""
    return {name: value for name, value in os.environ.items() if not name.startswith("DCGGM_")}


def _becomes_ready(port: int, process: subprocess.Popen[bytes]) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionError), closing(HTTPConnection(HOST, port)) as connection:
            connection.request("GET", "/readyz")
            if connection.getresponse().status == 200:
                return True
        time.sleep(0.1)
    return False


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])
