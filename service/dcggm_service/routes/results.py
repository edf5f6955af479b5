"""What a job that succeeded offers."""

from fastapi import Response
from fastapi.responses import StreamingResponse

from dcggm_jobs.models.result import Result
from dcggm_jobs.problems import Conflict, NotFound
from dcggm_service.context import Finished
from dcggm_service.downloads.edges import EDGE_FORMATS, EdgeFormat
from dcggm_service.downloads.files import file_responses
from dcggm_service.downloads.precision import PRECISION_FORMATS, PrecisionFormat
from dcggm_service.errors import documented
from dcggm_service.routes.versioned import v1_router

router = v1_router("results")
router.responses |= documented(NotFound, Conflict)

_CHUNK_BYTES = 1 << 20


@router.get("/jobs/{id}/result", summary="Read the result", response_model=Result)
async def get_result(outcome: Finished) -> Response:
    document = outcome.document
    if len(document) <= _CHUNK_BYTES:
        return Response(document, media_type="application/json")
    chunks = (bytes(document[at : at + _CHUNK_BYTES]) for at in range(0, len(document), _CHUNK_BYTES))
    return StreamingResponse(chunks, 200, {"Content-Length": str(len(document))}, "application/json")


@router.get(
    "/jobs/{id}/edges",
    summary="Download the edges",
    response_class=Response,
    responses=file_responses(EDGE_FORMATS),
)
async def get_edges(outcome: Finished, format: EdgeFormat = "csv") -> Response:
    return EDGE_FORMATS[format].response(outcome.model, f"edges.{format}")


@router.get(
    "/jobs/{id}/precision",
    summary="Download the precision matrix",
    response_class=Response,
    responses=file_responses(PRECISION_FORMATS),
)
async def get_precision(outcome: Finished, format: PrecisionFormat = "json") -> Response:
    """At any size. `mtx` (Matrix Market) is sparse; the other formats hold every entry."""
    return PRECISION_FORMATS[format].response(outcome.model, f"precision.{format}")
