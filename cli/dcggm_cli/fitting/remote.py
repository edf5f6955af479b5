"""Solving on a service: upload, submit, poll, fetch."""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from dcggm_cli.fitting.task import FAULT, REFUSED, UNAVAILABLE, Failure, Report, Task

CHUNK_BYTES = 1 << 20
PATIENCE_SECONDS = 60
# An upload is answered only once the file has been read, which can take minutes.
TIMEOUT = httpx.Timeout(1800, connect=10)
BUSY_STATUSES = (429, 502, 503, 504)
EXIT_CODES = {400: REFUSED, 413: REFUSED, 422: REFUSED, 500: FAULT}


def solve_remotely(task: Task, url: str, key: str | None, report: Report) -> bytes:
    """The result as JSON."""
    if not url.startswith(("http://", "https://")):
        raise Failure(REFUSED, "--url must start with http:// or https://, as in http://127.0.0.1:8000.")
    if key and not (key.isascii() and key.isprintable()):
        raise Failure(REFUSED, "The key holds a character that HTTP cannot carry. Check --key.")
    headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
    try:
        with httpx.Client(base_url=url, headers=headers, timeout=TIMEOUT) as client:
            return Session(client, report).solve(task)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise Failure(UNAVAILABLE, f"Cannot reach the service ({error}). Check --url.") from None


class Session:
    def __init__(self, client: httpx.Client, report: Report) -> None:
        self._client = client
        self._report = report
        self._has_answered = False

    def solve(self, task: Task) -> bytes:
        dataset_ids: list[str] = []
        try:
            for number, path in enumerate(task.paths, start=1):
                try:
                    dataset_ids.append(self._upload(path, task))
                except Failure as failure:
                    whose = f"Group {number}: " * (len(task.paths) > 1 and failure.exit_code == REFUSED)
                    raise Failure(failure.exit_code, f"{whose}{failure}") from None
            job = self._submit(task, dataset_ids)
        finally:
            for dataset_id in dataset_ids:
                self._try("DELETE", f"/v1/datasets/{dataset_id}")  # the job keeps its own copy
        job_url = f"/v1/jobs/{job['id']}"
        try:
            job = self._await_end(job, job_url)
        except KeyboardInterrupt:
            self._try("POST", f"{job_url}/cancel")
            raise
        if job["status"] != "succeeded":
            raise _failure(job["error"]) if job["error"] else Failure(UNAVAILABLE, "The job was canceled.")
        return self._send(lambda: self._client.get(f"{job_url}/result")).content

    def _upload(self, path: Path, task: Task) -> str:
        size = path.stat().st_size
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
        query = task.reading.model_dump(exclude_defaults=True)

        def chunks() -> Iterator[bytes]:
            with path.open("rb") as file:
                while chunk := file.read(CHUNK_BYTES):
                    self._report("Uploading", file.tell(), size)
                    yield chunk
            self._report("Reading", 0, None)

        answer = self._send(
            lambda: self._client.post("/v1/datasets", params=query, headers=headers, content=chunks())
        )
        return str(answer.json()["id"])

    def _submit(self, task: Task, dataset_ids: list[str]) -> Any:
        route, body = f"/v1/{task.request.noun()}s", task.body(dataset_ids)
        headers = {"Idempotency-Key": secrets.token_hex(16)}
        return self._send(lambda: self._client.post(route, json=body, headers=headers)).json()

    def _await_end(self, job: Any, job_url: str) -> Any:
        while job["status"] in ("queued", "running"):
            stage = "Queued" if job["status"] == "queued" else "Solving"
            self._report(stage, job["progress"]["done"], job["progress"]["total"])
            job = self._send(
                lambda: self._client.get(job_url, headers={"Prefer": "wait=1"}, timeout=30)
            ).json()
        return job

    def _send(self, request: Callable[[], httpx.Response]) -> httpx.Response:
        """Wait out a busy or restarting service. One that has never answered is not waited for."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                response = request()
            except httpx.TransportError:
                if not self._has_answered or time.monotonic() > deadline:
                    raise
                pause = "1"
            else:
                self._has_answered = True
                if response.status_code not in BUSY_STATUSES or time.monotonic() > deadline:
                    return _checked(response)
                pause = response.headers.get("Retry-After", "")
            self._report("Waiting for the service", 0, None)
            time.sleep(min(int(pause), PATIENCE_SECONDS) if pause.isdecimal() else 1)

    def _try(self, method: str, path: str) -> None:
        with suppress(httpx.HTTPError):
            self._client.request(method, path, timeout=5)


def _checked(response: httpx.Response) -> httpx.Response:
    media_type = response.headers.get("Content-Type", "")
    if media_type.startswith("application/problem+json"):
        raise _failure(response.json())
    if not (response.is_success and media_type.startswith("application/json")):
        raise Failure(
            UNAVAILABLE,
            f"The answer (status {response.status_code}) is not from a dcggm service. Check --url.",
        )
    return response


def _failure(problem: Any) -> Failure:
    hint = " Give it with --key or DCGGM_API_KEY." if problem["status"] == 401 else ""
    return Failure(EXIT_CODES.get(problem["status"], UNAVAILABLE), problem["detail"] + hint)
