"""Measurements that are made once and kept on disk, so that a run can stop and go on."""

import json
import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits

from benchmarks.harness.machine import hardware
from benchmarks.solvers.catalogue import versions

FORMAT = 2

Record: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """One call of `measure(solver, **case)`. Its record holds the solver, the case and what came back."""

    measure: Callable[..., Record]
    solver: str
    case: Record
    dataset: str | None = None
    """The public data set that it reads, if any."""
    kept_with: str | None = None
    """Another part that makes the same measurement. The record is then that part's, and serves both."""

    @property
    def name(self) -> str:
        return ",".join(f"{key}={value}" for key, value in self.case.items())


@dataclass(frozen=True)
class Cache:
    directory: Path

    def load(self, task: Task) -> Record | None:
        path = self._path(task)
        record: Record = json.loads(path.read_text()) if path.exists() else {}
        return record if record.get("format") == FORMAT else None

    def store(self, task: Task, record: Record) -> None:
        path = self._path(task)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps({"format": FORMAT, **record}))
        partial.replace(path)

    def forget(self, task: Task) -> None:
        self._path(task).unlink(missing_ok=True)

    def _path(self, task: Task) -> Path:
        directory = self.directory.with_name(task.kept_with) if task.kept_with else self.directory
        return directory / task.solver / f"{task.name}.json"


def fill(cache: Cache, tasks: Sequence[Task], *, jobs: int = 1, deadline: float = math.inf) -> None:
    """Run the tasks that have no record. None starts after `deadline`, a `time.time()`."""
    missing = [task for task in tasks if cache.load(task) is None]
    for done, (task, record) in enumerate(_run_all(cache, missing, jobs, deadline), 1):
        if record is not None:
            outcome = f"{record['task_seconds']:.1f} s {record.get('failure', '')}"
            step = f"[{cache.directory.name} {done}/{len(missing)}]"
            print(step, task.solver, task.name, outcome, file=sys.stderr, flush=True)


def _run_all(
    cache: Cache, tasks: Sequence[Task], jobs: int, deadline: float
) -> Iterator[tuple[Task, Record | None]]:
    if jobs == 1:
        yield from ((task, _run(cache, task, deadline)) for task in tasks)
        return
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"))
    try:
        futures = {pool.submit(_run, cache, task, deadline): task for task in tasks}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def _run(cache: Cache, task: Task, deadline: float) -> Record | None:
    started = time.time()
    if started > deadline:
        return None
    with threadpool_limits(1):
        measured = task.measure(task.solver, **task.case)
    record = {"solver": task.solver, **task.case, **measured}
    record |= {"date": date.today().isoformat(), "task_seconds": time.time() - started}
    record |= {"hardware": hardware(), "versions": versions(task.solver)}
    cache.store(task, record)
    return record
