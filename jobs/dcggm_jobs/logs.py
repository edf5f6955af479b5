"""Logs as one JSON object a line, on standard error."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

import orjson

_context: ContextVar[Mapping[str, str]] = ContextVar("log_context", default=MappingProxyType({}))
_URL_LOGIN = r'://[^/@\s"]*@'
_TALKATIVE_LIBRARIES = (
    "celery",
    "kombu",
    "uvicorn",
    "numba",
    "botocore",
    "aiobotocore",
    "s3fs",
    "matplotlib",
)


@contextmanager
def log_context(**fields: str) -> Iterator[None]:
    """Add fields to every line logged inside."""
    token = _context.set({**_context.get(), **fields})
    try:
        yield
    finally:
        _context.reset(token)


class JsonFormatter(logging.Formatter):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        self._standard_fields = {*vars(logging.makeLogRecord({})), "message", "data"}

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "role": self._role,
            "pid": record.process,
            "message": record.getMessage(),
            **_context.get(),
            **{name: value for name, value in vars(record).items() if name not in self._standard_fields},
        }
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        # A library may quote a URL with its password.
        return re.sub(_URL_LOGIN, "://***@", orjson.dumps(fields, default=str).decode())


def configure_logging(role: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(role))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
