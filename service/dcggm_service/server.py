"""The API on uvicorn."""

import gc
import socket
from contextlib import suppress

import redis
import uvicorn
from fastapi import FastAPI

from dcggm_jobs.backend import Backend
from dcggm_jobs.connection import require_known_database
from dcggm_jobs.settings import Settings
from dcggm_service.app import create_app


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, settings: Settings) -> None:
        grace = max(1, round(settings.drain_seconds))
        super().__init__(
            uvicorn.Config(app, log_config=None, access_log=False, ws="none", timeout_graceful_shutdown=grace)
        )
        self._app = app

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._app.state.services.endings.close()
        await super().shutdown(sockets)


def run_api(settings: Settings, listener: socket.socket) -> None:
    """Serve until SIGTERM or SIGINT. While Redis is away, requests that need it get a 503."""
    backend = Backend(settings)
    with suppress(redis.RedisError), backend.redis:
        require_known_database(backend.redis)
    server = _Server(create_app(settings), settings)
    gc.freeze()  # spares requests the collector's walks over every imported module
    server.run([listener])
