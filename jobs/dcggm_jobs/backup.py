"""A backup is one tar stream: the records at one instant, their blobs, and a closing list.

Blobs never change, so the service can run meanwhile. The closing list names what was deleted in that time.
"""

import io
import os
import re
import tarfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any

import orjson
import redis

from dcggm_jobs.blobs import BlobStore
from dcggm_jobs.blobs.store import BlobMissing
from dcggm_jobs.broker import LANES
from dcggm_jobs.connection import PREFIX, Operations, require_known_database
from dcggm_jobs.formats import require_known_format
from dcggm_jobs.problems import ServiceError
from dcggm_jobs.settings import MIB, StartupError
from dcggm_jobs.trash import UNCLAIMED

_RECORDS = "records.json"
_CLOSING = "deleted.json"
_FOLDER = r"(?:jobs|datasets)/\w+"
# These describe the processes and the storage of one deployment.
_LEFT_OUT = {*LANES, PREFIX + "workers", UNCLAIMED}
_WRITERS = {"string": "SET", "hash": "HSET", "list": "RPUSH", "zset": "ZADD"}


def write_backup(client: redis.Redis, blobs: BlobStore, target: IO[bytes]) -> Counter[str]:
    """Returns how many `jobs` and `datasets` it holds."""
    require_known_database(client)
    records = {
        key: found for key, found in Operations(client, "backup")("snapshot").items() if key not in _LEFT_OUT
    }
    folders, deleted = _folders(records), set()
    with tarfile.open(fileobj=target, mode="w|", bufsize=MIB) as archive:
        _add(archive, _RECORDS, io.BytesIO(orjson.dumps(records)))
        for folder in sorted(folders):
            copied = 0
            for key in blobs.folders(folder):
                with suppress(BlobMissing), blobs.opened(key) as file:
                    _add(archive, key, file)
                    copied += 1
            if not client.exists(PREFIX + folder):
                deleted.add(folder)
            elif not copied:
                raise StartupError(
                    f"The storage has no files for {folder}. Check DCGGM_STORAGE_URL; if it is right, "
                    f"they are lost, and DELETE /v1/{folder} removes the record."
                )
        _add(archive, _CLOSING, io.BytesIO(orjson.dumps(sorted(deleted))))
    return _counted(folders - deleted)


def restore_backup(client: redis.Redis, blobs: BlobStore, source: IO[bytes]) -> Counter[str]:
    """The records are written last and in one step, so a restore that fails can be run again."""
    present = list(client.scan_iter(PREFIX + "*", 1000))
    if _folders(present):
        raise StartupError("The database already holds jobs or datasets. Restore into an empty one.")
    try:
        records, deleted = _unpack(source, blobs)
    except (tarfile.TarError, KeyError, ValueError, TypeError) as error:
        raise _not_whole(error) from None
    transaction = client.pipeline()
    for key in {*present, *records}:
        transaction.delete(key)
    for key, record in records.items():
        transaction.execute_command(_WRITERS[record["type"]], key, *record["values"])  # type: ignore[no-untyped-call]
        if "expires_at" in record:
            transaction.pexpireat(key, record["expires_at"])
    transaction.execute()
    for folder in deleted:
        if folder.startswith("jobs/"):
            Operations(client, "jobs")("delete", id=folder.removeprefix("jobs/"), blob_delay=0)
        client.delete(PREFIX + folder)
    return _counted(_folders(records) - deleted)


def _unpack(source: IO[bytes], blobs: BlobStore) -> tuple[dict[str, Any], set[str]]:
    lists: dict[str, Any] = {}
    with tarfile.open(fileobj=source, mode="r|*") as archive:
        for member in archive:
            file = archive.extractfile(member) if member.isfile() else None
            if file and member.name in (_RECORDS, _CLOSING):
                lists[member.name] = orjson.loads(file.read())
                if marker := lists[_RECORDS].get(PREFIX + "format"):
                    require_known_format(marker["values"][0], "This backup")
            elif file and lists and re.fullmatch(rf"{_FOLDER}/[\w-]+", member.name):
                blobs.put(member.name, _chunks(file))
            else:
                raise ValueError(f"it holds {member.name!r}")
    if _CLOSING not in lists:
        raise ValueError("it ends early")
    return lists[_RECORDS], set(lists[_CLOSING])


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    try:
        while chunk := file.read(MIB):
            yield chunk
    except tarfile.TarError as error:  # it would pass for a fault of the storage
        raise _not_whole(error) from None


def _not_whole(error: Exception) -> ServiceError:
    return ServiceError(
        "backup_damaged", f"This is not a whole backup of dcggm ({error}). No record was restored."
    )


def _add(archive: tarfile.TarFile, name: str, file: IO[bytes]) -> None:
    member = tarfile.TarInfo(name)
    member.size = file.seek(0, os.SEEK_END)
    file.seek(0)
    archive.addfile(member, file)


def _folders(keys: Iterable[str]) -> set[str]:
    return {key.removeprefix(PREFIX) for key in keys if re.fullmatch(PREFIX + _FOLDER, key)}


def _counted(folders: set[str]) -> Counter[str]:
    return Counter(folder.partition("/")[0] for folder in folders)
