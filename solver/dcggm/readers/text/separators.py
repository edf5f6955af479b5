"""Find the character between a text file's cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dcggm.readers.text.cells import is_number

# In order of preference: a tab or a semicolon is rarely in a file for another reason.
SEPARATORS = ("\t", ";", "|", ",", " ")
SAMPLE_LINES, SAMPLE_CHARACTERS = 25, 10_000
SEVERAL_NUMBERS = re.compile(r"[-+.\deE]+(?:[,;|\s]+[-+.\deE]+)+")


class Split(NamedTuple):
    numbers: int
    uncut: int
    """Cells that still hold several numbers."""


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """With a space for a separator, any run of spaces and tabs is one."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def detect_separator(head: list[str]) -> str:
    """The separator that cuts the lines cleanly into numbers."""
    lines = [line for line in head if line.strip() and not line.startswith("#")]
    later = lines[len(lines) // 3 :]
    sample = [line[:SAMPLE_CHARACTERS] for line in later[:: len(later) // SAMPLE_LINES + 1]]
    splits = {separator: _try_split(sample, separator) for separator in SEPARATORS}
    for separator, split in splits.items():
        if split.numbers > len(sample) and 20 * split.uncut <= split.numbers:
            return separator
    best = max(SEPARATORS, key=lambda separator: splits[separator].numbers - splits[separator].uncut)
    if splits[best].numbers > splits[best].uncut:
        return best
    return max(",;\t", key="".join(sample).count)


def _try_split(lines: list[str], separator: str) -> Split:
    rows = [row for line in lines for row in split_lines([line], separator) if len(row) > 1]
    cells = [cell.strip() for row in rows for cell in row]
    others = [cell for cell in cells if not is_number(cell)]
    return Split(len(cells) - len(others), sum(bool(SEVERAL_NUMBERS.fullmatch(cell)) for cell in others))
