"""Public functions whose parameters, types and help all come from the options' declarations."""

import inspect
import textwrap
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, ParamSpec, TypeVar

from dcggm.errors import InputError
from dcggm.options import Options
from dcggm.options.declaration import declared

Parameters = ParamSpec("Parameters")
Arguments = TypeVar("Arguments")
Answer = TypeVar("Answer")

_ELSEWHERE = {
    "centrality": "Give it to `node_measures`.",
    "by": "Give it to `joint` or `compare`.",
    "segments": "Give it to `joint`.",
    "alpha": "The lasso's weight is called `penalty`.",
    "random_state": "It is called `seed`.",
}
_HELP_WIDTH = 88


def takes(
    arguments: Callable[Parameters, Arguments],
) -> Callable[[Callable[[Arguments, dict[str, Any]], Answer]], Callable[Parameters, Answer]]:
    """Give a function the signature of a dataclass, for type checkers and for `help` alike.

    It receives an instance, and those of the `Options` that its caller gave. These include any that
    belong to another kind of job, so that the checks can say why they do not apply.
    """
    signature = inspect.signature(arguments)

    def publish(function: Callable[[Arguments, dict[str, Any]], Answer]) -> Callable[Parameters, Answer]:
        def public(*positional: Any, **keywords: Any) -> Answer:
            given = {name: value for name, value in keywords.items() if name in declared(Options)}
            own = {name: value for name, value in keywords.items() if name in signature.parameters}
            for name in keywords.keys() - given.keys() - own.keys():
                raise _unknown(name, list(signature.parameters))
            return function(arguments(*positional, **own), given)

        answer = function.__annotations__["return"]
        public.__name__ = public.__qualname__ = function.__name__
        public.__module__, public.__doc__ = function.__module__, with_parameters(function, arguments)
        public.__annotations__ = {name: own.annotation for name, own in signature.parameters.items()}
        public.__annotations__["return"] = answer
        public.__signature__ = signature.replace(return_annotation=answer)  # type: ignore[attr-defined]
        return public

    return publish


def with_parameters(documented: object, arguments: Any) -> str:
    """The docstring of `documented`, with a section on the parameters before its first other section."""
    lines = ["Parameters", "----------"]
    for name, parameter in inspect.signature(arguments).parameters.items():
        option = declared(arguments)[name]
        default = "" if parameter.default is parameter.empty else f" : default {parameter.default!r}"
        words = f" One of {', '.join(option.words)}." if len(option.words) > 1 else ""
        scope = f" Applies when {option.scope.words}." if option.scope else ""
        lines += [
            name + default,
            textwrap.indent(textwrap.fill(option.help + words + scope, _HELP_WIDTH), "    "),
        ]
    text = inspect.cleandoc(documented.__doc__ or "")
    at = text.rfind("\n", 0, text.index("\n---")) + 1 if "\n---" in text else len(text)
    return "\n".join([text[:at].rstrip(), "", *lines, "", text[at:]])


def _unknown(name: str, known: list[str]) -> InputError:
    similar = get_close_matches(name, known, n=1)
    cure = f"Did you mean `{similar[0]}`?" if similar else f"The options are {', '.join(known)}."
    return InputError("unknown_field", f"`{name}` is not an option here. {_ELSEWHERE.get(name, cure)}")
