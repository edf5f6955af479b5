"""Each option on its own: the type and the range that its declaration gives it."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

import numpy as np

from dcggm.errors import InputError
from dcggm.options.declaration import Option, declared
from dcggm.options.estimation import Pairs
from dcggm.support.scalars import is_list, is_number, is_whole
from dcggm.support.wording import quoted


class Rule(NamedTuple):
    accepts: Callable[[Any], bool]
    expected: str


NON_NEGATIVE = Rule(lambda value: is_number(value) and value >= 0, "a finite number, 0 or more")
_NAMES = Rule(
    lambda value: is_list(value) and all(isinstance(name, str) for name in value), "a list of names"
)
_UNBOUNDED = {
    bool: Rule(lambda value: isinstance(value, bool | np.bool_), "true or false"),
    str: Rule(lambda value: isinstance(value, str), "it as text"),
    list[str]: _NAMES,
    Sequence[str]: _NAMES,
    # The entries of these two are checked against the sample, which lets a refusal say more.
    Sequence[float]: Rule(lambda value: is_list(value) and len(value) > 0, "a list of at least one number"),
    Pairs: Rule(lambda value: True, "a list of pairs of names"),
}


def check_values(options: object) -> None:
    """`options` is a dataclass of declared options."""
    for option, rules in _rules(type(options)):  # type: ignore[arg-type]
        value = getattr(options, option.name)
        if not (value is option.default or any(rule.accepts(value) for rule in rules)):
            expected = ", or ".join(rule.expected for rule in rules)
            raise InputError("invalid_option", f"`{option.name}` is {quoted(value)}. Give {expected}.")


@cache
def _rules(group: type) -> list[tuple[Option, list[Rule]]]:
    return [(option, [_rule(form, option) for form in option.forms]) for option in declared(group).values()]


def _rule(form: Any, option: Option) -> Rule:
    if get_origin(form) is Literal:
        words = get_args(form)
        return Rule(lambda value: isinstance(value, str) and value in words, f"one of {', '.join(words)}")
    if form not in (int, float):
        return _UNBOUNDED[form]
    is_kind, least, most = is_whole if form is int else is_number, option.least, option.most
    if most is None:
        noun = "a whole number" if form is int else "a finite number"
        return Rule(lambda value: is_kind(value) and value >= least, f"{noun}, {least} or more")
    noun = "a whole number" if form is int else "a number"
    return Rule(lambda value: is_kind(value) and least <= value <= most, f"{noun} from {least} to {most}")
