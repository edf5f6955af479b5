"""Timing a call of ours in this process."""

import statistics
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
RUNS, REPEAT_SECONDS = 5, 0.5


def median_seconds(call: Callable[[], T]) -> tuple[float, T]:
    """With the call's answer. Only a quick call is repeated, so compile whatever it needs beforehand."""
    times = []
    while True:
        started = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - started)
        if len(times) == RUNS or sum(times) > REPEAT_SECONDS:
            return statistics.median(times), answer
