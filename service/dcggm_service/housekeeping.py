"""Expiry of jobs and removal of blobs, in the background of every API process."""

import asyncio
import logging
import time

import redis
from fastapi.concurrency import run_in_threadpool

from dcggm_jobs.backend import Backend
from dcggm_jobs.connection import require_known_database
from dcggm_jobs.problems import ServiceError

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 1
_STRAY_SEARCH_SECONDS = 3600
_SHORTEST_STRAY_LIFE_SECONDS = 3600


async def keep_house(backend: Backend) -> None:
    next_search = time.monotonic()
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        try:
            await run_in_threadpool(_sweep, backend)
            if time.monotonic() >= next_search:
                # Strays live as long as a job would, so a service pointed at the wrong Redis does no harm.
                life = max(backend.settings.retention_seconds, _SHORTEST_STRAY_LIFE_SECONDS)
                await run_in_threadpool(backend.trash.collect_strays, life)
                next_search = time.monotonic() + _STRAY_SEARCH_SECONDS
        except (redis.RedisError, ServiceError) as error:
            logger.debug("housekeeping put off", extra={"reason": str(error)})
        except Exception:
            logger.exception("housekeeping failed")


def _sweep(backend: Backend) -> None:
    require_known_database(backend.redis)
    backend.jobs.expire()
    backend.trash.empty()
