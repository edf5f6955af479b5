"""The columns a caller asks for, and the names that columns get."""

import re

from dcggm.errors import InputError
from dcggm.support.wording import listed, quoted

NUMBER_OR_RANGE = re.compile(r"x?(\d{1,9})(?:-x?(\d{1,9}))?")


def asked_columns(asked: list[str], names: list[str]) -> list[int]:
    """Indices for names, numbers and ranges. An entry that is not itself a name may be a list of them."""
    by_name: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        by_name.setdefault(name, []).append(column)
    chosen: dict[int, None] = {}
    for entry in asked:
        for item in [entry] if entry in by_name else entry.split(","):
            columns = by_name.get(item) or by_name.get(item.strip()) or _numbered(item.strip(), names)
            chosen.update(dict.fromkeys(columns))
    return list(chosen)


def _numbered(item: str, names: list[str]) -> range:
    if match := NUMBER_OR_RANGE.fullmatch(item):
        first, last = int(match[1]), int(match[2] or match[1])
        if 1 <= first <= last <= len(names):
            return range(first - 1, last)
    known = [quoted(name) for name in names if name]
    raise InputError(
        "unknown_column",
        f"`columns` asks for {quoted(item)}, which is not in the file. Give numbers from 1 to {len(names)}"
        + (f", or names: {listed(known)}." if known else "."),
    )


def check_distinct(names: list[str], positions: list[int]) -> None:
    seen: dict[str, int] = {}
    for name, position in zip(names, positions, strict=True):
        if seen.setdefault(name, position) != position:
            raise InputError(
                "duplicate_name",
                f"The name {quoted(name)} is repeated, in columns {seen[name]} and {position}. "
                "Rename one of them, or choose `columns` by number.",
            )
