"""Command-line flags made from the options' declarations."""

import csv
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, TypeVar

import typer

from dcggm.options import Options
from dcggm.options.declaration import Option, declared
from dcggm.options.estimation import Pairs

Command = TypeVar("Command", bound=Callable[..., None])


def with_flags(panels: dict[type, str], shared: Callable[..., None]) -> Callable[[Command], Command]:
    """Replace a command's `**flags` by the options of these dataclasses and the parameters of `shared`."""

    def extend(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        flags = [
            _parameter(option, panel)
            for group, panel in panels.items()
            for option in declared(group).values()
        ]
        others = inspect.signature(shared).parameters.values()
        command.__signature__ = inspect.Signature([*own, *flags, *others])  # type: ignore[attr-defined]
        return command

    return extend


def given_values(group: type, flags: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Those options of `group` whose flags were used, as JSON would hold them."""
    for name, option in declared(group).items():
        value = flags.get(name)
        if option.forms == (bool,):
            value = (not option.default) if value else None
        if value is None:
            continue
        if option.type == Pairs:
            value = [_cells(pair) for pair in value]
        elif Sequence[str] in option.forms:
            cells = [cell for entry in value for cell in _cells(entry)]
            value = cells[0] if str in option.forms and len(cells) == 1 else cells
        elif Sequence[float] in option.forms:
            value = [_number_or_word(point) for point in value.split(",")]
        elif len(option.forms) > 1:
            value = _number_or_word(value)
        yield name, value


def flag_of(name: str) -> str:
    option, words = declared(Options).get(name), name.replace("_", "-")
    if option and option.type == Pairs:
        return f"--{words.removesuffix('s')}"
    return f"--no-{words}" if option and option.default is True else f"--{words}"


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    form, text, metavar = option.forms[0], option.help.replace("`", ""), None
    kind: Any = form if len(option.forms) == 1 else str
    if option.words:
        # Listed in the text, because Typer's own list is broken in mid-word on a narrow terminal.
        text, metavar = (
            f"{text} Takes {', '.join(option.words)}{' or a number' * (len(option.forms) > 1)}.",
            "NAME",
        )
    elif form == Pairs:
        kind, text, metavar = list[str], f"{text} One pair each time.", "A,B"
    elif Sequence[str] in option.forms:
        kind, metavar = list[str], "A,B"
    elif form == Sequence[float]:
        kind, metavar = str, "5,10,20"
    if option.default is True:
        text = f"Do not: {text[0].lower()}{text[1:]}"
    if option.scope:
        text += f" Applies when {option.scope.words.replace('`', '')}."
    shown = form is not bool and option.default not in (None, ()) and str(option.default)
    flag = typer.Option(
        flag_of(option.name), help=text, metavar=metavar, rich_help_panel=panel, show_default=shown
    )
    annotation = Annotated[bool, flag] if form is bool else Annotated[kind | None, flag]
    default = False if form is bool else None
    return inspect.Parameter(
        option.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=annotation
    )


def _cells(text: str) -> list[str]:
    """A name that holds a comma goes in double quotes, as in CSV."""
    return next(csv.reader([text], skipinitialspace=True), [])


def _number_or_word(text: str) -> float | str:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text
