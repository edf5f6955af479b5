"""One subscription tells every waiting request when its job ends, so that waiting holds no thread."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis.asyncio

from dcggm_jobs.connection import ENDED_CHANNEL, TIMEOUT_SECONDS

_RECONNECT_SECONDS = 0.5


class Endings:
    def __init__(self, redis_url: str) -> None:
        self._redis_url = redis_url
        self._watchers: defaultdict[str, set[asyncio.Event]] = defaultdict(set)
        self.closing = False

    @contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """The event is set when the job may have ended. Only its record says whether it has."""
        event = asyncio.Event()
        self._watchers[job_id].add(event)
        try:
            yield event
        finally:
            self._watchers[job_id].discard(event)
            if not self._watchers[job_id]:
                del self._watchers[job_id]

    def close(self) -> None:
        """Let every waiting request answer now, because the server is stopping."""
        self.closing = True
        self._wake(*self._watchers)

    async def listen(self) -> None:
        while True:
            with suppress(redis.RedisError, OSError):
                await self._follow()
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _follow(self) -> None:
        client = redis.asyncio.Redis.from_url(
            self._redis_url, decode_responses=True, protocol=2, socket_connect_timeout=TIMEOUT_SECONDS
        )
        async with client, client.pubsub() as subscription:
            await subscription.subscribe(ENDED_CHANNEL)
            while True:
                message = await subscription.get_message(timeout=TIMEOUT_SECONDS)
                if message is None:
                    await subscription.ping()  # exposes a connection that died in silence
                elif message["type"] == "message":
                    self._wake(message["data"])
                elif message["type"] == "subscribe":
                    self._wake(*self._watchers)  # any job may have ended while nobody listened

    def _wake(self, *job_ids: str) -> None:
        for job_id in job_ids:
            for event in self._watchers.get(job_id, ()):
                event.set()
