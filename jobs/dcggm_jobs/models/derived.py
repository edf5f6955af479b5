"""Pydantic fields made from the options' declarations."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, Field, create_model

from dcggm.options.declaration import Option, declared
from dcggm.options.estimation import Pairs

Model = TypeVar("Model", bound=type[BaseModel])

_FAIL_FAST = Field(fail_fast=True)
Count = Annotated[int, Field(ge=0, le=2**53 - 1)]
Names = Annotated[list[str], _FAIL_FAST]
_AS_JSON: dict[Any, Any] = {
    int: Count,
    Sequence[str]: Names,
    Sequence[float]: Annotated[list[float], _FAIL_FAST],
    Pairs: Annotated[list[Annotated[Names, Field(min_length=2, max_length=2)]], _FAIL_FAST],
}


def with_options(*groups: type) -> Callable[[Model], Model]:
    """Add a field to a model for each option of these dataclasses."""

    def extend(model: Model) -> Model:
        fields: dict[str, Any] = {
            name: _field(option) for group in groups for name, option in declared(group).items()
        }
        return create_model(
            model.__name__, __base__=model, __doc__=model.__doc__, __module__=model.__module__, **fields
        )  # type: ignore[return-value]

    return extend


def _field(option: Option) -> tuple[Any, Any]:
    kind = reduce(operator.or_, (_as_json(form, option) for form in option.forms))
    description, default = option.help, option.default
    if option.scope:
        description += f" Applies when {option.scope.words}."
        description += "" if default is None else f" Default: {str(default).lower()}."
    # Null stands for "not sent", which lets an option be refused where it has no effect.
    if option.scope or default in (None, ()):
        kind, default = kind | None, None
    return kind, Field(default, description=description)


def _as_json(form: Any, option: Option) -> Any:
    if form is float:
        return Annotated[float, Field(ge=option.least, le=option.most)]
    if form is int and option.least and not option.scope:
        return Annotated[Count, Field(ge=option.least)]
    if option.spelling:
        return Annotated[form, AfterValidator(option.spelling)]
    return _AS_JSON.get(form, form)
