"""What the download formats share."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fastapi.responses import StreamingResponse

from dcggm_jobs.outcomes import Model


@dataclass(frozen=True)
class FileFormat:
    media_type: str
    write: Callable[[Model], Iterator[bytes]]
    schema: dict[str, Any] = field(default_factory=lambda: {"type": "string"})

    def response(self, model: Model, file_name: str) -> StreamingResponse:
        headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
        return StreamingResponse(self.write(model), 200, headers, self.media_type)


def file_responses(formats: Mapping[Any, FileFormat]) -> dict[int | str, dict[str, Any]]:
    content = {entry.media_type: {"schema": entry.schema} for entry in formats.values()}
    return {200: {"description": "The file, in the format that was asked for.", "content": content}}
