"""CSV, TSV and other text with a separator between its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.sheets.sheet import FEWEST_HEAD_ROWS, HEAD_ROWS, Row, Sheet
from dcggm.readers.sheets.tabulate import read_sheet
from dcggm.readers.source import Source
from dcggm.readers.text.cells import is_number
from dcggm.readers.text.encoding import detect_encoding, open_text
from dcggm.readers.text.separators import detect_separator, split_lines

LONGEST_LINE = 1 << 24
HEAD_CHARACTERS = 1 << 18
SEPARATOR_HINT = re.compile(r'"?sep=([^"\n\0])"?\W*', re.IGNORECASE)
# Follows the last line. A quote left open swallows it, which `csv` would otherwise pass over in silence.
END = "\ud800"


@dataclass(frozen=True)
class Text:
    path: Path
    encoding: str
    separator: str
    n_head_lines: int
    quoted_cells: frozenset[str]
    """Those of the first lines. Spaces around a name belong to it only inside quotes."""

    def rows(self) -> Iterator[Row]:
        reader = split_lines(chain(_lines(self.path, self.encoding), [END]), self.separator)
        number = 1
        try:
            for cells in reader:
                last_line: int = reader.line_num  # type: ignore[attr-defined]
                if cells == [END]:
                    return
                if last_line > number and self._swallows_rows(cells):
                    break
                if number <= self.n_head_lines:
                    cells = [cell if cell in self.quoted_cells else cell.strip() for cell in cells]
                if cells and (number > 1 or not SEPARATOR_HINT.fullmatch(self.separator.join(cells))):
                    yield number, cells
                number = last_line + 1
        except csv.Error:
            pass
        raise InputError(
            "unclosed_quote",
            f"Row {number} opens a quote that it does not close, or has a cell far too long to be a number. "
            "Correct the row, or set `separator`.",
        )

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a cell of several lines runs to the end of the file, or holds what looks like data."""
        lines = (line for cell in cells if "\n" in cell for line in cell.split("\n"))
        return END in cells[-1] or any(
            len(parts := line.split(self.separator)) >= len(cells) and sum(map(is_number, parts)) >= 2
            for line in lines
        )


def read(source: Source) -> Grid:
    encoding = detect_encoding(source)
    head = _head(source.path, encoding)
    hint = SEPARATOR_HINT.fullmatch(head[0]) if head else None
    separator = source.options.separator or (hint[1] if hint else detect_separator(head))
    source.reading.separator = separator
    quoted_cells = frozenset(cell for line in head for cell in re.findall(r'"([^"]*)"', line))
    return read_sheet(
        Sheet(rows=Text(source.path, encoding, separator, len(head), quoted_cells).rows), source
    )


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with open_text(path, encoding) as text:
        while line := text.readline(LONGEST_LINE):
            if line[-1] != "\n":
                if len(line) == LONGEST_LINE:
                    raise InputError(
                        "line_too_long",
                        f"A line is longer than the limit of {LONGEST_LINE:,} characters. Is the matrix "
                        "transposed? Save it with one observation per line, or as .npy.",
                    )
                line = line.rstrip("\x1a\0") + "\n"  # Old programs pad the end of a file.
            if line.startswith("# ") and line.count('"') % 2:
                line = line.replace('"', "")  # A lone quote in a comment opens no cell.
            yield line


def _head(path: Path, encoding: str) -> list[str]:
    head: list[str] = []
    size = 0
    for line in _lines(path, encoding):
        head.append(line)
        size += len(line)
        if len(head) >= HEAD_ROWS or (
            len(head) >= FEWEST_HEAD_ROWS and size > HEAD_CHARACTERS + 2 * len(line)
        ):
            break
    return head
