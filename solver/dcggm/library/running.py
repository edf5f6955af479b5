"""Running a plan for a caller of the library: on several processes, and with its progress shown."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from dcggm.arrays import Output
from dcggm.driver.plan import Outputs, Plan, run_plan
from dcggm.errors import InputError
from dcggm.options.declaration import option
from dcggm.support.control import Control
from dcggm.support.late import load
from dcggm.support.progress import seconds_left
from dcggm.support.scalars import is_whole
from dcggm.support.wording import quoted

Answer = TypeVar("Answer")

_BAR_WIDTH = 30


@dataclass(kw_only=True, eq=False, repr=False)
class Running:
    n_jobs: int | None = option(
        None,
        "How many cores to use: None is one, and -1 all. Folds and resamples go to that many processes, "
        "which take a few seconds to start. The answer is the same for any number.",
    )
    progress: bool | Callable[[int, int], object] | None = option(
        False, "True shows a bar on standard error. A function is called with the steps done and their total."
    )


def run(plan: Plan[Answer], running: Running) -> Answer:
    cores = _cores(running.n_jobs)

    def run_round(units: list[str], done: Outputs) -> Iterable[Output]:
        if cores == 1 or len(units) == 1:
            return (_run_unit(plan, unit, done) for unit in units)
        joblib = load("joblib")
        # A private map, because the kernels are compiled for writable arrays.
        pool = joblib.Parallel(cores, return_as="generator", mmap_mode="c")
        outputs: Iterable[Output] = pool(joblib.delayed(_run_unit)(plan, unit, done) for unit in units)
        return outputs

    with _reporter(running.progress) as report:
        return run_plan(plan, Control(threads=cores), report, run_round)


def _run_unit(plan: Plan[object], unit: str, done: Outputs) -> Output:
    # How BLAS rounds depends on its threads, so a unit has one wherever it runs.
    with _libraries().limit(limits=1):
        return plan.run(unit, done, Control())


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _cores(n_jobs: int | None) -> int:
    if n_jobs is None:
        return 1
    if not is_whole(n_jobs) or n_jobs == 0:
        raise InputError(
            "invalid_option", f"`n_jobs` is {quoted(n_jobs)}. Give a number of cores, or -1 for all."
        )
    return int(n_jobs if n_jobs > 0 else max(load("joblib").cpu_count() + 1 + n_jobs, 1))


@contextmanager
def _reporter(progress: object) -> Iterator[Callable[[int, int], object]]:
    if callable(progress):
        yield progress
    elif progress is True:
        try:
            yield partial(_draw_bar, time.monotonic())
        finally:
            print(file=sys.stderr)
    elif progress is False or progress is None:
        yield lambda done, total: None
    else:
        raise InputError(
            "invalid_option", f"`progress` is {quoted(progress)}. Give True, False or a function."
        )


def _draw_bar(started: float, done: int, total: int) -> None:
    # Plain text, which terminals, notebooks and logs all show.
    bar, left = "#" * (_BAR_WIDTH * done // total), seconds_left(done, total, time.monotonic() - started)
    title = "dcggm" if left is None else f"dcggm, {timedelta(seconds=left)} left"
    print(f"\r{title} [{bar:<{_BAR_WIDTH}}] {done} of {total} steps", end="", file=sys.stderr, flush=True)
