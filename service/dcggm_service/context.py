"""What a route can ask for. The dependencies are async so that none of them costs a thread."""

import asyncio
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from dcggm_jobs.backend import Backend
from dcggm_jobs.blobs.store import BlobMissing
from dcggm_jobs.outcomes import StoredOutcome
from dcggm_jobs.problems import Conflict
from dcggm_service.access import identify
from dcggm_service.endings import Endings

_LARGE_BODIES_AT_ONCE = 2


class Services:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.endings = Endings(backend.settings.required_redis_url())
        self.large_body_turns = asyncio.Semaphore(_LARGE_BODIES_AT_ONCE)
        """Held while a large body is parsed, which bounds the memory and threads that takes."""
        self.upload_turns = asyncio.Semaphore(_LARGE_BODIES_AT_ONCE)
        """The same for files, which can take minutes and must not hold up jobs meanwhile."""


def services_of(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _backend(request: Request) -> Backend:
    return services_of(request).backend


_bearer = HTTPBearer(auto_error=False, scheme_name="key", description="Needed when the service has keys.")


async def _owner(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> str:
    keys = services_of(request).backend.settings.api_keys
    return identify(keys, credentials.credentials if credentials else None)


Shared = Annotated[Backend, Depends(_backend)]
Owner = Annotated[str, Depends(_owner)]
"""Who is asking. A route that takes this requires a key, if the service has any."""


def _outcome(id: str, backend: Shared, owner: Owner) -> StoredOutcome:
    job, result_key = backend.jobs.get(id, owner)
    if result_key is None:
        advice = (
            "Read its `error`." if job.error else "Submit it again." if job.ended else "Poll until it ends."
        )
        raise Conflict("no_result", f"The job has no result, because its status is {job.status}. {advice}")
    try:
        return StoredOutcome(backend.blobs.read(result_key))
    except BlobMissing:
        backend.jobs.get(id, owner)  # a 404 if the job was deleted just now
        raise


Finished = Annotated[StoredOutcome, Depends(_outcome)]
"""What the job in the path left behind: a 409 unless it succeeded."""
