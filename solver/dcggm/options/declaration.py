"""How an option is declared: as a field of a dataclass, with its type, default, help and scope."""

import dataclasses
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin

Value = TypeVar("Value")


class Scope(NamedTuple):
    """When an option has any effect. `words` completes "applies only when"."""

    holds: Callable[[Any], bool]
    words: str


class Option(NamedTuple):
    help: str
    default: Any = None
    least: float = 0
    most: float | None = None
    scope: Scope | None = None
    needs_rows: bool = False
    """It has no effect on a covariance."""
    spelling: Callable[[str], str] | None = None
    """Brings a word to its one spelling, or raises ValueError with what to give."""
    name: str = ""
    type: Any = None

    @property
    def forms(self) -> tuple[Any, ...]:
        """The types that a value may have, None aside."""
        members = get_args(self.type) if get_origin(self.type) in (Union, UnionType) else (self.type,)
        return tuple(member for member in members if member is not NoneType)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word for form in self.forms if get_origin(form) is Literal for word in get_args(form))

    def is_default(self, value: Any) -> bool:
        if isinstance(self.default, tuple):
            return not len(value)
        return value is None if self.default is None else bool(value == self.default)


def option(default: Value, help: str, **details: Any) -> Value:
    """`details` are further fields of `Option`."""
    return dataclasses.field(default=default, metadata={Option: Option(help, default, **details)})


@cache
def declared(group: type) -> dict[str, Option]:
    """The options among the fields of a dataclass, by name."""
    return {
        field.name: field.metadata[Option]._replace(name=field.name, type=field.type)
        for field in dataclasses.fields(group)
        if Option in field.metadata
    }


def required(help: str) -> Any:
    """An argument with no default."""
    return dataclasses.field(metadata={Option: Option(help)})
