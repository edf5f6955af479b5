"""What the solver tells its caller when input is unusable or a compromise was made."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any


class InputError(ValueError):
    """The input cannot be used. `code` is stable; `detail` names the place and the cure."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result. `message` says what happened and what to do.

    `cure` holds the options that treat it, if any do: set them and repeat the upload or the job.
    """

    code: str
    message: str
    # Out of comparisons, since it repeats the message and a dict has no hash.
    cure: dict[str, Any] | None = field(default=None, compare=False)


class UnboundedError(ArithmeticError):
    """The likelihood has no maximum, because the matrix is singular on the edges being fitted."""


def of_groups(notices: Sequence[Sequence[Notice]]) -> list[Notice]:
    """Each group's warnings, saying whose they are."""
    return [
        replace(notice, message=f"Group {number}: {notice.message}")
        for number, own in enumerate(notices, start=1)
        for notice in own
    ]


@contextmanager
def about_group(number: int, rows: str = "") -> Iterator[None]:
    """Say in any refusal which group it concerns. `rows` says which rows of a table that group has."""
    try:
        yield
    except InputError as error:
        which = f" (counting only the rows where {rows})" if rows else ""
        raise InputError(error.code, f"Group {number}{which}: {error.detail}") from None
