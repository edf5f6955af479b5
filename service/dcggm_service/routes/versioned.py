"""What all routes under /v1 have in common."""

from fastapi import APIRouter

from dcggm_jobs.problems import Forbidden, Invalid, Unauthorized, Unavailable
from dcggm_service.errors import documented


def v1_router(tag: str) -> APIRouter:
    return APIRouter(
        prefix="/v1", tags=[tag], responses=documented(Unauthorized, Forbidden, Invalid, Unavailable)
    )
