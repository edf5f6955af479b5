"""Jobs that a solver process has open, so that it maps an input once and not for every unit."""

import time
from collections.abc import Iterator, Mapping

from dcggm.arrays import Output
from dcggm.kinds import KINDS
from dcggm_jobs.blobs import BlobStore
from dcggm_jobs.orders import load_order
from dcggm_jobs.problems import ServiceError
from dcggm_worker.patience import patiently

_MOST_OPEN_JOBS = 2
IDLE_SECONDS = 10.0


class StoredOutputs(Mapping[str, Output]):
    """The outputs of earlier rounds, each read when it is first asked for."""

    def __init__(self, blobs: BlobStore) -> None:
        self.blob_keys: dict[str, str] = {}
        self._blobs = blobs
        self._read: dict[str, Output] = {}

    def __getitem__(self, unit: str) -> Output:
        key = self.blob_keys[unit]
        if key not in self._read:
            self._read[key] = dict(patiently(lambda: self._blobs.read(key)).arrays)
        return self._read[key]

    def __contains__(self, unit: object) -> bool:
        return unit in self.blob_keys

    def __iter__(self) -> Iterator[str]:
        return iter(self.blob_keys)

    def __len__(self) -> int:
        return len(self.blob_keys)


class LoadedJob:
    def __init__(self, blobs: BlobStore, job_id: str) -> None:
        order = patiently(lambda: load_order(blobs, job_id))
        if order.kind not in KINDS:
            raise ServiceError("unknown_kind", f"The worker cannot run a {order.kind}. Upgrade the workers.")
        self.plan = order.plan()
        self.centrality = order.parameters.get("centrality", False)
        self.n_variables = order.samples[0].n_variables
        self.outputs = StoredOutputs(blobs)


class LoadedJobs:
    def __init__(self, blobs: BlobStore) -> None:
        self._blobs = blobs
        self._jobs: dict[str, LoadedJob] = {}
        self._last_use = 0.0

    def open(self, job_id: str) -> LoadedJob:
        job = self._jobs.pop(job_id, None) or LoadedJob(self._blobs, job_id)
        if len(self._jobs) >= _MOST_OPEN_JOBS:
            self.close(next(iter(self._jobs)))
        self._jobs[job_id] = job
        self._last_use = time.monotonic()
        return job

    def close(self, job_id: str) -> None:
        self._jobs.pop(job_id, None)

    def close_idle(self) -> None:
        """Another process may have finished them, and a mapped file keeps its disk space."""
        if time.monotonic() - self._last_use > IDLE_SECONDS:
            self._jobs.clear()
