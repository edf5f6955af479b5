"""What a command was asked to do, checked by the service's own request models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from dcggm_cli.flags import flag_of
from dcggm_jobs.models.dataset import UploadQuery
from dcggm_jobs.models.requests import FitRequest, JobRequest, SelectionRequest
from dcggm_jobs.models.uncertainty import BootstrapRequest, ComparisonRequest

FAULT = 1
REFUSED = 2
UNAVAILABLE = 3
INTERRUPTED = 130

_RESAMPLING: dict[str, type[JobRequest]] = {"bootstrap": BootstrapRequest, "comparison": ComparisonRequest}

Report: TypeAlias = Callable[[str, int, int | None], None]
"""Takes the stage, the steps done, and their total if it is known."""


class Failure(Exception):
    def __init__(self, exit_code: int, message: str) -> None:
        super().__init__(message)
        self.exit_code = exit_code


@dataclass(frozen=True)
class Task:
    paths: Sequence[Path]
    reading: UploadQuery
    request: JobRequest
    """Without its input."""

    def body(self, dataset_ids: Sequence[str]) -> dict[str, Any]:
        """The whole request, given an id for each of `paths`."""
        sources = [{"dataset_id": own} for own in dataset_ids]
        inputs: dict[str, Any] = {"groups": sources} if len(sources) > 1 else sources[0]
        return self.request.model_dump(exclude_unset=True) | inputs


def make_task(kind: str, paths: Sequence[Path], reading: dict[str, Any], job: dict[str, Any]) -> Task:
    """A `fit` with no sparsity is a selection."""
    given = {name: value for name, value in job.items() if value is not None}
    if kind == "comparison" and (len(paths) == 2) == ("by" in given):
        raise Failure(REFUSED, "Give two files, or one file and the column to divide it --by.")
    estimate = FitRequest if given.keys() & {"max_edges", "penalty"} else SelectionRequest
    model = _RESAMPLING.get(kind, estimate)
    try:
        task = Task(paths, UploadQuery(**reading), model(**given))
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
