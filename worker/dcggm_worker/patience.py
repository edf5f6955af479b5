"""Outlasting an outage of Redis or the storage."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

import redis

from dcggm_jobs.problems import Unavailable

logger = logging.getLogger(__name__)

Answer = TypeVar("Answer")

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0


def patiently(action: Callable[[], Answer]) -> Answer:
    """Repeat until it works. The parent ends this process if the job is canceled or runs out of time."""
    pause = _FIRST_PAUSE_SECONDS
    while True:
        try:
            return action()
        except (redis.RedisError, Unavailable) as error:
            if pause == _FIRST_PAUSE_SECONDS:
                logger.warning("waiting for Redis or the storage", extra={"reason": str(error)})
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
