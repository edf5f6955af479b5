"""Each option on its own: its type and its range."""

from collections.abc import Callable
from typing import Any, NamedTuple, get_args

import numpy as np

from dcggm.errors import InputError
from dcggm.inputs.scalars import is_list, is_number, is_whole
from dcggm.inputs.wording import quoted
from dcggm.options import Correlation, Criterion, Method, Missing, Options, ShrinkageRule


class Rule(NamedTuple):
    accepts: Callable[[Any], bool]
    expected: str


def _one_of(choices: Any) -> Rule:
    words = get_args(choices)
    return Rule(lambda value: isinstance(value, str) and value in words, f"one of {', '.join(words)}")


def _optional(rule: Rule) -> Rule:
    return Rule(lambda value: value is None or rule.accepts(value), rule.expected)


def _whole_from(least: int) -> Rule:
    return Rule(lambda value: is_whole(value) and value >= least, f"a whole number, {least} or more")


def _either(first: Rule, second: Rule) -> Rule:
    return Rule(
        lambda value: first.accepts(value) or second.accepts(value),
        f"{first.expected}, or {second.expected}",
    )


FLAG = Rule(lambda value: isinstance(value, bool | np.bool_), "true or false")
FRACTION = Rule(lambda value: is_number(value) and 0 <= value <= 1, "a number from 0 to 1")
NON_NEGATIVE = Rule(lambda value: is_number(value) and value >= 0, "a finite number, 0 or more")
FILLED_LIST = Rule(lambda value: is_list(value) and len(value) > 0, "a list of at least one number")

RULES = {
    "method": _one_of(Method),
    "max_edges": _optional(_whole_from(0)),
    "penalty": _optional(NON_NEGATIVE),
    "penalize_diagonal": FLAG,
    "standardize": FLAG,
    "shrinkage": _either(_one_of(ShrinkageRule), FRACTION),
    "correlation": _one_of(Correlation),
    "missing": _one_of(Missing),
    "criterion": _optional(_one_of(Criterion)),
    "folds": _whole_from(2),
    "gamma": NON_NEGATIVE,
    "grid": _optional(FILLED_LIST),
    "seed": _whole_from(0),
}


def check_values(options: Options) -> None:
    for field, rule in RULES.items():
        value = getattr(options, field)
        if not rule.accepts(value):
            raise InputError("invalid_option", f"`{field}` is {quoted(value)}. Give {rule.expected}.")
