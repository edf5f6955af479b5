"""Removal of blobs. A folder such as `jobs/ID` lives as long as the Redis key `dcggm:jobs/ID`."""

from typing import cast

import redis

from dcggm_jobs.blobs import BlobStore
from dcggm_jobs.connection import PREFIX, milliseconds

_KEY = PREFIX + "trash"
_PARENTS = ("jobs", "datasets")
_RECHECK_SECONDS = 5


class Trash:
    def __init__(self, client: redis.Redis, blobs: BlobStore) -> None:
        self._client = client
        self._blobs = blobs

    def schedule(self, folder: str, after_seconds: float) -> None:
        """Remove the folder after this long, or as soon after that as its record is gone."""
        self._client.zadd(_KEY, {folder: self._now() + milliseconds(after_seconds)})

    def empty(self) -> None:
        for folder in cast(list[str], self._client.zrangebyscore(_KEY, 0, self._now())):
            if self._client.exists(PREFIX + folder):
                self.schedule(folder, _RECHECK_SECONDS)
            else:
                self._blobs.remove(folder)
                self._client.zrem(_KEY, folder)

    def collect_strays(self, after_seconds: float) -> None:
        """Schedule the folders that no record owns, as a crash between storing and recording leaves."""
        due = self._now() + milliseconds(after_seconds)
        for parent in _PARENTS:
            for folder in self._blobs.folders(parent):
                if not self._client.exists(PREFIX + folder):
                    self._client.zadd(_KEY, {folder: due}, nx=True)

    def _now(self) -> int:
        seconds, microseconds = self._client.time()
        return seconds * 1000 + microseconds // 1000
