"""Uploaded datasets: a record in Redis that expires, and the matrix in blob storage."""

import secrets
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, cast

import numpy as np
import orjson
import redis

from dcggm.exports.saved import FORMAT
from dcggm.readers import Table
from dcggm.roles.design import study_design
from dcggm.roles.role import ColumnRole, plain_variable
from dcggm.table.nominal import pack_nominal, unpack_nominal
from dcggm.table.sample import Sample
from dcggm_jobs.blobs import BlobStore
from dcggm_jobs.blobs.store import BlobMissing
from dcggm_jobs.bundles import Bundle
from dcggm_jobs.connection import PREFIX, milliseconds
from dcggm_jobs.formats import require_known_format
from dcggm_jobs.labels import pack_labels, unpack_labels
from dcggm_jobs.models.dataset import Dataset
from dcggm_jobs.problems import NotFound, Unavailable
from dcggm_jobs.trash import Trash

# A page ends early past this, since a dataset's description holds the name of every variable.
_PAGE_BYTES = 8 << 20


def matrix_key(dataset_id: str) -> str:
    return f"{_folder(dataset_id)}/matrix"


def _folder(dataset_id: str) -> str:
    return f"datasets/{dataset_id}"


def _index(owner: str) -> str:
    return f"{PREFIX}owner:{owner}:datasets"


def _position(created_at: datetime) -> int:
    return round(created_at.timestamp() * 1e6)


def no_such_dataset() -> NotFound:
    return NotFound(
        "dataset_not_found",
        "There is no dataset with this id. It may have expired or been deleted; upload the file again.",
    )


def _described(record: dict[str, Any]) -> Dataset:
    require_known_format(record["format"], "This dataset")
    return _with_every_role(Dataset.model_validate(record["dataset"]))


def _with_every_role(dataset: Dataset) -> Dataset:
    """A record holds only the roles that say something, since a table may have very many variables."""
    roles = {name: ColumnRole(name, "unused", "A label.") for name in dataset.labels}
    roles |= {name: plain_variable(name) for name in dataset.names} | {
        own.column: own for own in dataset.roles
    }
    return dataset.model_copy(update={"roles": list(roles.values())})


class Datasets:
    def __init__(self, client: redis.Redis, blobs: BlobStore, trash: Trash, retention_seconds: float) -> None:
        self._client = client
        self._blobs = blobs
        self._trash = trash
        self._retention = retention_seconds

    def create(self, table: Table, owner: str) -> Dataset:
        """The matrix is stored first, so a record never names a blob that is not there."""
        dataset_id = secrets.token_hex(16)
        meta, arrays = pack_labels(table.labels)
        meta |= pack_nominal(table.nominal)
        self._blobs.require_room(table.matrix.nbytes)
        try:
            self._blobs.write(matrix_key(dataset_id), Bundle(meta, {"matrix": table.matrix, **arrays}))
        except Unavailable:
            self._trash.discard(_folder(dataset_id))
            raise
        dataset = self._describe(dataset_id, table)
        record = {"format": FORMAT, "owner": owner, "dataset": dataset.model_dump(mode="json")}
        self._trash.schedule(_folder(dataset_id), self._retention)
        self._forget_expired(owner)
        transaction = self._client.pipeline()
        transaction.set(PREFIX + _folder(dataset_id), orjson.dumps(record), px=milliseconds(self._retention))
        transaction.zadd(_index(owner), {dataset_id: _position(dataset.created_at)})
        transaction.execute()
        return _with_every_role(dataset)

    def page(self, owner: str, cursor: str | None, limit: int) -> tuple[list[Dataset], str | None]:
        """Newest first, and the cursor of the next page."""
        found: list[Dataset] = []
        before, size = f"({cursor}" if cursor else "+inf", 0
        while batch := self._client.zrevrangebyscore(_index(owner), before, 0, 0, limit + 1, withscores=True):
            for dataset_id, position in cast(list[tuple[str, float]], batch):
                if text := self._client.get(PREFIX + _folder(dataset_id)):
                    if len(found) == limit or size > _PAGE_BYTES:
                        return found, str(_position(found[-1].created_at))
                    found.append(_described(orjson.loads(text)))
                    size += len(text)
                before = f"({position:.0f}"
        return found, None

    def reindex(self, heirs: Mapping[str, str]) -> None:
        """Give the datasets of some owners to their heirs, and list those of format 1, which had no index."""
        for key in self._client.scan_iter(PREFIX + _folder("*"), 1000):
            if (text := self._client.get(key)) is None:
                continue
            record = orjson.loads(text)
            dataset, former = record["dataset"], record["owner"]
            position = _position(datetime.fromisoformat(dataset["created_at"]))
            owner = heirs.get(former, former)
            transaction = self._client.pipeline()
            transaction.zadd(_index(owner), {dataset["id"]: position}, nx=True)
            if owner != former:
                transaction.set(key, orjson.dumps(record | {"owner": owner}), xx=True, keepttl=True)
                transaction.zrem(_index(former), dataset["id"])
            transaction.execute()

    def get(self, dataset_id: str, owner: str) -> Dataset:
        """Another key's dataset is as absent as one that never was."""
        text = cast(str | None, self._client.get(PREFIX + _folder(dataset_id)))
        if text is None:
            raise no_such_dataset()
        record = orjson.loads(text)
        if record["owner"] != owner:
            raise no_such_dataset()
        return _described(record)

    def sample(self, dataset_id: str, owner: str) -> Sample:
        about = self.get(dataset_id, owner)
        try:
            stored = self._blobs.read(matrix_key(dataset_id))
        except BlobMissing:
            self.get(dataset_id, owner)  # a 404 if it was deleted just now
            raise
        names, warnings = tuple(about.names), tuple(about.warnings)
        matrix, labels, nominal = stored.arrays["matrix"], unpack_labels(stored), unpack_nominal(stored.meta)
        return Sample(matrix, about.kind, names, about.n_samples, warnings, labels, nominal=nominal)

    def delete(self, dataset_id: str, owner: str) -> None:
        """Jobs hold their own link to the matrix, so none is affected."""
        self.get(dataset_id, owner)
        self._client.delete(PREFIX + _folder(dataset_id))
        self._client.zrem(_index(owner), dataset_id)
        self._trash.schedule(_folder(dataset_id), 0)
        self._trash.discard(_folder(dataset_id))

    def _forget_expired(self, owner: str) -> None:
        oldest = cast(list[str], self._client.zrange(_index(owner), 0, 9))
        if gone := [found for found in oldest if not self._client.exists(PREFIX + _folder(found))]:
            self._client.zrem(_index(owner), *gone)

    def _describe(self, dataset_id: str, table: Table) -> Dataset:
        now = datetime.now(UTC)
        return Dataset(
            id=dataset_id,
            kind=table.kind,
            names=list(table.names),
            shape=list(table.matrix.shape),
            n_samples=table.n_samples,
            n_variables=len(table.names),
            n_missing=int(np.count_nonzero(np.isnan(table.matrix))),
            labels=list(table.labels),
            roles=[own for own in study_design(table).roles.values() if own != plain_variable(own.column)],
            reading=table.reading,
            warnings=list(table.warnings),
            created_at=now,
            expires_at=now + timedelta(seconds=self._retention),
        )
