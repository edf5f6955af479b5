"""From a library call's keywords to options."""

from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from dcggm.errors import InputError
from dcggm.options import Options

_KNOWN = [field.name for field in fields(Options)]
_ELSEWHERE = {
    "centrality": "Give it to `node_measures`.",
    "alpha": "The lasso's weight is called `penalty`.",
    "random_state": "It is called `seed`.",
}


def options_from(keywords: dict[str, Any]) -> Options:
    for name in keywords:
        if name not in _KNOWN:
            similar = get_close_matches(name, _KNOWN, n=1)
            cure = f"Did you mean `{similar[0]}`?" if similar else f"The options are {', '.join(_KNOWN)}."
            raise InputError("unknown_field", f"`{name}` is not an option here. {_ELSEWHERE.get(name, cure)}")
    return Options(**keywords)
