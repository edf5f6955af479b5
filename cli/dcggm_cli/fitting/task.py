"""What `dcggm fit` was asked to do, checked by the service's own request models."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from dcggm_cli.flags import flag_of
from dcggm_jobs.models.dataset import UploadQuery
from dcggm_jobs.models.requests import FitRequest, SelectionRequest

FAULT, REFUSED, UNAVAILABLE, INTERRUPTED = 1, 2, 3, 130

Report: TypeAlias = Callable[[str, int, int | None], None]
"""Takes the stage, the steps done, and their total if it is known."""


class Failure(Exception):
    def __init__(self, exit_code: int, message: str) -> None:
        super().__init__(message)
        self.exit_code = exit_code


@dataclass(frozen=True)
class Task:
    path: Path
    reading: UploadQuery
    request: FitRequest | SelectionRequest

    @property
    def kind(self) -> str:
        return "fit" if isinstance(self.request, FitRequest) else "selection"


def make_task(path: Path, reading: dict[str, Any], job: dict[str, Any]) -> Task:
    given = {name: value for name, value in job.items() if value is not None}
    model = FitRequest if given.keys() & {"max_edges", "penalty"} else SelectionRequest
    try:
        task = Task(path, UploadQuery(**reading), model(**given))
    except ValidationError as error:
        fault = error.errors()[0]
        flag = flag_of(str(fault["loc"][0]))
        if fault["type"] == "extra_forbidden":
            message = f"{flag} is for selecting the sparsity, so it cannot go with --max-edges or --penalty."
        else:
            message = f"{flag}: {fault['msg'].removeprefix('Value error, ')}."
        raise Failure(REFUSED, message) from None
    task.request.options()  # refuses an option that does not apply, before any file is read or sent
    return task
