"""Blob storage: a directory, or any object store that fsspec knows."""

from pathlib import Path

from dcggm_jobs.blobs.directory import DirectoryStore
from dcggm_jobs.blobs.store import BlobStore

__all__ = ["BlobStore", "open_blob_store"]


def open_blob_store(url: str) -> BlobStore:
    if "://" not in url or url.startswith("file://"):
        return DirectoryStore(Path(url.removeprefix("file://")).expanduser().resolve())
    from dcggm_jobs.blobs.remote import RemoteStore  # fsspec is slow to import

    return RemoteStore(url)
