"""Blobs in an object store, through fsspec."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from typing import IO

import fsspec

from dcggm_jobs.blobs.store import BlobStore
from dcggm_jobs.settings import StartupError


class RemoteStore(BlobStore):
    """Every transfer goes through a local file, so that an upload cut short never becomes an object."""

    # Each client library has errors of its own, and few derive from OSError.
    _faults = Exception

    def __init__(self, url: str) -> None:
        try:
            self._files, root = fsspec.url_to_fs(url, use_listings_cache=False, skip_instance_cache=True)
        except (ImportError, ValueError) as error:
            raise StartupError(
                f"DCGGM_STORAGE_URL cannot be used: {error}. For s3://, install dcggm with its `s3` extra."
            ) from error
        self._root = root.rstrip("/")

    def _path(self, key: str) -> str:
        return f"{self._root}/{key}"

    def _put(self, key: str, chunks: Iterable[bytes]) -> None:
        with tempfile.NamedTemporaryFile() as file:
            file.writelines(chunks)
            file.flush()
            self._files.put_file(file.name, self._path(key))

    @contextmanager
    def _open(self, key: str) -> Iterator[IO[bytes]]:
        with tempfile.NamedTemporaryFile() as file:
            self._files.get_file(self._path(key), file.name)
            yield file

    def _link(self, source: str, target: str) -> None:
        self._files.cp_file(self._path(source), self._path(target))

    def _remove(self, folder: str) -> None:
        with suppress(FileNotFoundError):
            self._files.rm(self._path(folder), recursive=True)

    def _list(self, parent: str) -> list[str]:
        try:
            return [PurePosixPath(path).name for path in self._files.ls(self._path(parent), detail=False)]
        except FileNotFoundError:
            return []

    def _require_room(self, size: int) -> None:
        """An object store does not tell how much room it has."""
