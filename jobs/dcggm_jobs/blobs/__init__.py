"""Blob storage: a directory, or any object store that fsspec knows."""

from pathlib import Path

from dcggm.support.late import load
from dcggm_jobs.blobs.directory import DirectoryStore
from dcggm_jobs.blobs.store import BlobStore

__all__ = ["BlobStore", "open_blob_store"]


def open_blob_store(url: str) -> BlobStore:
    if "://" not in url or url.startswith("file://"):
        return DirectoryStore(Path(url.removeprefix("file://")).expanduser().resolve())
    remote: BlobStore = load("dcggm_jobs.blobs.remote").RemoteStore(url)
    return remote
