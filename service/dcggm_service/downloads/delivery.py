"""Sending something that is read off a result: with an ETag, gzipped on request, and unwritten for HEAD."""

import asyncio
import hashlib
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from dcggm.exports.document import software_version
from dcggm_jobs.outcomes import StoredOutcome
from dcggm_service.context import Group, Owner, ResultKey, Serving, read_outcome

NOT_MODIFIED: dict[int | str, dict[str, Any]] = {304: {"description": "It still has the ETag that you sent."}}

_CHUNK_BYTES = 1 << 20
_SMALLEST_GZIPPED = 500
# Higher levels save little on digits, and take several times as long.
_GZIP_LEVEL = 1
_MOST_PAGED_OUTCOMES = 4
_PAGING_SECONDS = 30


@dataclass(frozen=True)
class Delivery:
    outcome: StoredOutcome
    _request: Request
    _headers: dict[str, str]

    def send(
        self,
        content: bytes | memoryview | Iterator[bytes],
        media_type: str,
        headers: Mapping[str, str] | None = None,
    ) -> Response:
        """An iterator is run in threads, as the client reads."""
        headers = self._headers | dict(headers or {})
        size = None if isinstance(content, Iterator) else len(content)
        chunks = content if isinstance(content, Iterator) else _pieces(content)
        if (size is None or size >= _SMALLEST_GZIPPED) and media_type != "image/png" and self._takes_gzip():
            headers["Content-Encoding"], chunks = "gzip", _gzipped(chunks)
        elif size is not None:
            headers["Content-Length"] = str(size)
        if size is not None and size <= _CHUNK_BYTES:
            return Response(b"".join(chunks), 200, headers, media_type)
        return StreamingResponse(() if self._request.scope["head"] else chunks, 200, headers, media_type)

    def _takes_gzip(self) -> bool:
        offers = self._request.headers.get("accept-encoding", "").lower().replace(" ", "").split(",")
        return any(re.fullmatch(r"gzip(;q=[0.]*[1-9][0-9.]*)?", offer) for offer in offers)


def _pieces(content: bytes | memoryview) -> Iterator[bytes]:
    return (bytes(content[at : at + _CHUNK_BYTES]) for at in range(0, len(content), _CHUNK_BYTES))


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(_GZIP_LEVEL, wbits=16 + zlib.MAX_WBITS)
    yield from map(packer.compress, chunks)
    yield packer.flush()


async def _delivery(
    id: str,
    key: ResultKey,
    request: Request,
    services: Serving,
    owner: Owner,
    known: Annotated[str | None, Header(alias="If-None-Match", description="An earlier ETag.")] = None,
) -> Delivery:
    # A result never changes, so the tag needs no look at it. It is weak, to hold with and without gzip.
    identity = (key, request.scope["path"], sorted(request.query_params.items()), software_version())
    tag = f'"{hashlib.sha256(ascii(identity).encode()).hexdigest()[:32]}"'
    headers = {"ETag": f"W/{tag}", "Cache-Control": "private, no-cache", "Vary": "Accept-Encoding"}
    if known and (known == "*" or tag in known):
        raise HTTPException(304, headers=headers)
    kept = services.paged_outcomes
    outcome = kept.get(key) or await read_outcome(id, key, services, owner)
    if "cursor" in request.query_params and key not in kept and len(kept) < _MOST_PAGED_OUTCOMES:
        kept[key] = outcome
        asyncio.get_running_loop().call_later(_PAGING_SECONDS, kept.pop, key)
    if "group" in request.query_params:
        outcome = await run_in_threadpool(outcome.group, request.query_params["group"])
    return Delivery(outcome, request, headers)


async def _with_group(delivery: Annotated[Delivery, Depends(_delivery)], group: Group = None) -> Delivery:
    return delivery


Download = Annotated[Delivery, Depends(_with_group)]
"""The result of the job in the path: a 409 unless it succeeded, and a 304 if the caller has it."""
QueriedDownload = Annotated[Delivery, Depends(_delivery)]
"""The same for a route whose query is a model. That must declare `group` itself."""
