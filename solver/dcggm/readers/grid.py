"""Every column of a file as floats, with a tally of the cells that were not plain numbers."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from dcggm.arrays import Floats
from dcggm.readers.text.cells import Meaning, Stored, interpret
from dcggm.table.labels import Label, text_label
from dcggm.table.sample import Kind

NOT_NUMBERS = (Meaning.WORD, Meaning.DATE, Meaning.WRONG_MARK)
VARIED_WORDS = 3
# Longer cells are free text, whose start is enough to tell them apart.
LONGEST_LEVEL = 100
_COMMON_MISSING = dict.fromkeys(("", "NA", "null"), "nan")


@dataclass
class Tally:
    counts: Counter[Meaning] = field(default_factory=Counter)
    first: dict[Meaning, tuple[int, str]] = field(default_factory=dict)
    """The index and the text of the first cell with each meaning."""
    words: set[str] = field(default_factory=set)
    """A few different words. Bounds such as <0.1 are not among them: they belong to measurements."""
    levels: dict[str, int] = field(default_factory=dict)
    """Every text, with its code. With `coded` rows and their `codes`, it makes the column a label."""
    coded: "array[int]" = field(default_factory=lambda: array("I"))
    codes: "array[int]" = field(default_factory=lambda: array("I"))

    def add(self, meaning: Meaning, index: int, cell: str) -> None:
        self.counts[meaning] += 1
        self.first.setdefault(meaning, (index, cell))
        if index >= 0:
            self.coded.append(index)
            self.codes.append(self.levels.setdefault(cell.strip()[:LONGEST_LEVEL], len(self.levels)))
        if meaning in NOT_NUMBERS and len(self.words) < VARIED_WORDS and cell.lstrip()[0] not in "<>":
            self.words.add(cell)

    @property
    def n_words(self) -> int:
        return self.counts[Meaning.WORD] + self.counts[Meaning.DATE]


@dataclass(kw_only=True)
class Grid:
    matrix: Floats
    names: list[str] | None = None
    """One per column, blank where the header has none."""
    tallies: defaultdict[int, Tally] = field(default_factory=lambda: defaultdict(Tally))
    row_numbers: Sequence[int] | None = None
    """Where each row of the matrix is in the file, if not simply counted from 1."""
    column_numbers: Sequence[int] | None = None
    labels: list[str] | None = None
    """The text that names each row, if there are few enough rows for them to be variables."""
    short_rows: dict[int, int] = field(default_factory=dict)
    """For each length short of the full width, the first row that has it."""
    transposed: bool = False
    """The matrix's columns are the file's rows."""
    bare: bool = False
    """An array of numbers, in which nothing is taken for an identifier or a total."""
    kind: Kind | None = None
    n_samples: int | None = None

    def name(self, column: int) -> str:
        return self.names[column] if self.names and self.names[column].strip() else ""

    def position(self, column: int) -> int:
        return self.column_numbers[column] if self.column_numbers else column + 1

    def as_label(self, column: int) -> Label:
        values, tally = self.matrix[:, column].copy(), self.tallies.get(column)
        if not (tally and tally.n_words):
            return Label(values)
        levels, rows = dict(tally.levels), np.frombuffer(tally.coded, np.uint32)
        values[rows] = np.nan
        numbers = ~np.isnan(values)
        values[numbers] = [levels.setdefault(f"{number:.15g}", len(levels)) for number in values[numbers]]
        values[rows] = np.frombuffer(tally.codes, np.uint32)
        return text_label(values, list(levels))

    def row_number(self, index: int) -> int:
        return self.row_numbers[index] if self.row_numbers else index + 1


def append_numbers(
    values: "array[float]", cells: list[str], decimal: str, on_odd: Callable[[int, Meaning, str], None]
) -> None:
    """Append one float per cell, telling `on_odd` the place in `values` of each that is not plain."""
    start = len(values)
    readable = _for_float(cells, decimal)
    remaining = map(_COMMON_MISSING.get, readable, readable)
    while True:
        try:
            # `extend` keeps what it has appended when it fails, so only odd cells leave the C loop.
            values.extend(map(float, remaining))
            return
        except ValueError:
            cell = cells[len(values) - start]
        meaning, value = interpret(cell, decimal)
        if meaning not in (Meaning.NUMBER, Meaning.MISSING):
            on_odd(len(values), meaning, cell)
        values.append(value)


def _for_float(cells: list[str], decimal: str) -> list[str]:
    """Respell cells so that `float` either reads them rightly or fails. It would take 1_2 for 12."""
    if "_" in "".join(cells):
        cells = ["?" if "_" in cell else cell for cell in cells]
    if decimal == ".":
        return cells
    return [cell if type(cell) is Stored else cell.replace(".", "?").replace(",", ".") for cell in cells]
