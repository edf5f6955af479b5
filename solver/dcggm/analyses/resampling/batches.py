"""Numbered resamples, cut into units of work.

A first unit fits the input itself, which refuses a hopeless request early, and times a trial resample.
Each resample is seeded by its own number, so the batches have no bearing on the answer.
"""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Output
from dcggm.driver.plan import Outputs

PILOT = "pilot"

# A bad value here shows in `benchmarks.speed --parts scaling`.

# Longer units spend less on leases and storage; shorter ones share out, cancel and resume better.
_UNIT_SECONDS = 0.25
# Enough to spread over the workers, and few enough for one job's record.
_FEWEST_UNITS = 10
_MOST_UNITS = 2000


def pace(trial: Callable[[], object]) -> Output:
    """The pilot's measure of one resample, which sizes the batches."""
    started = time.perf_counter()
    trial()
    return {"pace": np.array(time.perf_counter() - started)}


def batches(series: str, count: int, done: Outputs) -> list[str]:
    """The units, such as `resample:40:60`, that cover the numbers below `count`."""
    by_time = int(_UNIT_SECONDS / max(float(done[PILOT]["pace"]), 1e-6))
    size = max(min(by_time, count // _FEWEST_UNITS), math.ceil(count / _MOST_UNITS), 1)
    return [f"{series}:{start}:{min(start + size, count)}" for start in range(0, count, size)]


def read_unit(unit: str) -> tuple[str, range]:
    series, start, stop = unit.split(":")
    return series, range(int(start), int(stop))


def generator(seed: int, series: str, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(*series.encode(), number)))


def gathered(field: str, units: Iterable[str], done: Outputs) -> NDArray[Any]:
    return np.concatenate([done[unit][field] for unit in units])


def seconds_spent(done: Outputs) -> float:
    return sum(float(output["seconds"]) for output in done.values())
