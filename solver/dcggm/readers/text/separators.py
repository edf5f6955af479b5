"""Find the character between a text file's cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from statistics import mode
from typing import NamedTuple

from dcggm.readers.text.cells import is_number

# In order of preference: a tab or a semicolon is rarely in a file for another reason.
SEPARATORS = ("\t", ";", "|", ",", " ")
SAMPLE_LINES = 25
SAMPLE_CHARACTERS = 10_000
QUOTED = re.compile(r'"[^"]*"')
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
    lines = [line.replace("*", "") for line in head if line.strip() and not line.startswith("#")]
    later = lines[len(lines) // 3 :]
    sample = [line[:SAMPLE_CHARACTERS] for line in later[:: len(later) // SAMPLE_LINES + 1]]
    headed = [separator for separator in SEPARATORS if _has_header(head, separator)]
    splits = {separator: _try_split(sample, separator) for separator in SEPARATORS}
    for separator in SEPARATORS if headed in ([], [" "]) else headed:
        numbers, uncut = splits[separator]
        if numbers > len(sample) and 20 * uncut <= numbers:
            return separator
    if headed and headed[0] != " ":
        return headed[0]
    best = max(SEPARATORS, key=lambda separator: splits[separator].numbers - splits[separator].uncut)
    if splits[best].numbers > splits[best].uncut:
        return best
    return max(",;\t", key="".join(sample).count)


def _has_header(head: list[str], separator: str) -> bool:
    """Whether most lines have one number of cells, and a line of names among them has it too."""
    lines = [QUOTED.sub("x", line).strip("\n ") for line in head if line.strip()]
    counts = [len(line.split()) - 1 if separator == " " else line.count(separator) for line in lines]
    usual = mode(counts or [0])
    if not usual or 5 * counts.count(usual) < 3 * len(counts):
        return False
    first = lines[counts.index(usual)][:SAMPLE_CHARACTERS]
    return not any(map(is_number, re.split(r"[,;|\t]" if separator != " " else r"\s+", first)))


def _try_split(lines: list[str], separator: str) -> Split:
    rows = [row for line in lines for row in split_lines([line], separator) if len(row) > 1]
    cells = [cell.strip() for row in rows for cell in row]
    others = [cell for cell in cells if not is_number(cell)]
    return Split(len(cells) - len(others), sum(bool(SEVERAL_NUMBERS.fullmatch(cell)) for cell in others))
