"""What happens around every request: its id, the host check, error answers and the access log."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dcggm_jobs.logs import log_context
from dcggm_jobs.settings import Settings
from dcggm_service.access import refuse_foreign
from dcggm_service.errors import error_response

logger = logging.getLogger(__name__)

_PROBES = ("/healthz", "/readyz", "/metrics")


class Gateway:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        request_id = scope["request_id"] = _request_id(headers)
        began, status = time.perf_counter(), None

        async def send_tagged(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                tags = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message.get("headers", ()), *tags]
            await send(message)

        with log_context(request_id=request_id):
            try:
                if not self._settings.api_keys:
                    refuse_foreign(
                        headers.get("host", ""), headers.get("origin"), self._settings.allowed_hosts
                    )
                await self._app(scope, receive, send_tagged)
            except Exception as error:
                if status is not None:
                    raise
                await error_response(error)(scope, receive, send_tagged)
            finally:
                _log_access(scope, status, time.perf_counter() - began)


def _request_id(headers: Headers) -> str:
    offered = headers.get("x-request-id", "")
    return offered if re.fullmatch(r"[\w.-]{1,64}", offered, re.ASCII) else secrets.token_hex(8)


def _log_access(scope: Scope, status: int | None, seconds: float) -> None:
    fields = {
        "method": scope["method"],
        "path": scope["path"],
        "status": status,
        "seconds": round(seconds, 4),
    }
    if scope["path"].startswith("/v1/jobs/"):
        fields["job_id"] = scope["path"].split("/")[3]
    logger.log(logging.DEBUG if scope["path"] in _PROBES else logging.INFO, "request", extra=fields)
