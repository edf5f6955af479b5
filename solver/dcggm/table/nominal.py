"""The variables that a file declares to be unordered categories, each with the labels of its codes."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

Nominal: TypeAlias = Mapping[str, Mapping[float, str]]


def renamed(nominal: Nominal, old: Sequence[str], new: Sequence[str]) -> Nominal:
    """Only the variables in `old` are kept."""
    return {name: nominal[former] for former, name in zip(old, new, strict=False) if former in nominal}


def pack_nominal(nominal: Nominal) -> dict[str, Any]:
    """As a field of a JSON object. The codes go in pairs, because JSON's keys cannot be numbers."""
    return {"nominal": {name: list(labels.items()) for name, labels in nominal.items()}}


def unpack_nominal(fields: Mapping[str, Any]) -> Nominal:
    """Data stored in formats 1 and 2 lack the field."""
    return {name: dict(pairs) for name, pairs in fields.get("nominal", {}).items()}
