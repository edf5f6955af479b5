"""Markdown tables, and their places in the pages."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

BLANK = "–"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> str:
    lines = [_line(header), "|" + "---|" * len(header), *(_line(row) for row in rows)]
    return "\n".join([*lines, "", note] if note else lines)


def figures(value: float | None, significant: int = 3) -> str:
    """Round a positive number without an exponent, keeping every digit before the point."""
    if not value:
        return BLANK if value is None else "0"
    return f"{value:,.{max(0, significant - 1 - math.floor(math.log10(value)))}f}"


def publish(page: Path, blocks: Mapping[str, str]) -> None:
    """Replace what stands between `<!-- begin NAME -->` and `<!-- end NAME -->` for each block."""
    text = page.read_text(encoding="utf-8")
    for name, block in blocks.items():
        start, stop = _place(page, text, name)
        text = f"{text[:start]}\n{block}\n{text[stop:]}"
    page.write_text(text, encoding="utf-8")


def with_row(page: Path, name: str, header: Sequence[str], row: Sequence[object]) -> str:
    """The table published as `name`, with `row` replacing the one that has its first cell, or else added."""
    text = page.read_text(encoding="utf-8")
    start, stop = _place(page, text, name)
    lines = {line.split(" | ")[0]: line for line in [*text[start:stop].strip().splitlines()[2:], _line(row)]}
    return "\n".join([table(header, []), *lines.values()])


def published_rows(page: Path, name: str) -> list[list[str]]:
    """The cells of the table published as `name`, which has no note, without its header."""
    text = page.read_text(encoding="utf-8")
    start, stop = _place(page, text, name)
    return [line[2:-2].split(" | ") for line in text[start:stop].strip().splitlines()[2:]]


def _place(page: Path, text: str, name: str) -> tuple[int, int]:
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    place = re.search(f"{re.escape(begin)}(.*?){re.escape(end)}", text, re.DOTALL)
    if place is None:
        raise LookupError(f"{page} has no place for the table {name!r}. Add the lines {begin} and {end}.")
    return place.span(1)


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"
