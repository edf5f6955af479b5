"""Logs on standard error: one JSON object a line, or plain words on a terminal."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType
from typing import Any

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


class _Formatter(logging.Formatter):
    def __init__(self, role: str, *, for_people: bool) -> None:
        super().__init__()
        self._render = _as_words if for_people else _as_json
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
        return re.sub(_URL_LOGIN, "://***@", self._render(fields))


def _as_json(fields: dict[str, Any]) -> str:
    return orjson.dumps(fields, default=str).decode()


def _as_words(fields: dict[str, Any]) -> str:
    head = "{time} {level:7} {role:6} {message}".format_map(fields)
    trace = f"\n{fields.pop('exception')}" if "exception" in fields else ""
    rest = (name for name in fields if name not in ("time", "level", "role", "message", "pid"))
    # repr keeps a caller's control characters off the terminal.
    return head + "".join(f" {name}={fields[name]!r}" for name in rest) + trace


def configure_logging(role: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(role, for_people=handler.stream.isatty()))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
