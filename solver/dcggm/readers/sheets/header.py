"""Find which of a sheet's first rows holds the names."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, zip_longest

from dcggm.errors import InputError
from dcggm.readers.sheets.blocks import COMMENT_SIGNS
from dcggm.readers.sheets.multi_index import MOST_TIERS, Levels, find_levels
from dcggm.readers.sheets.sheet import Row
from dcggm.readers.text.answers import Answers, plain
from dcggm.readers.text.cells import filled, has_digit, is_number, is_word, rough_value

UNIT = re.compile(
    r"[(\[{].*|[-=:%]+|°?[cfk]|[kcmµunp]?(g|m|s|l|v|hz|pa|mol)(/\w+|[23²³])?|mmhg|bpm|min|h|years?|days?"
    r"|points?|pts|units?|scores?|usd|eur|float\d*|int\d*|numeric|double",
    re.IGNORECASE,
)
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
YEARS = range(1800, 2101)
# So many values rise by chance in fewer than one row of 40,000.
UNLIKELY_RISE = 8


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip() if cells else ""
    return first.startswith(COMMENT_SIGNS) and is_word(first) and not SPREADSHEET_ERROR.fullmatch(first)


@dataclass(frozen=True)
class Head:
    """A sheet's first rows, and what the rows richest in numbers show of the table."""

    rows: list[Row]
    """With a number in the place of each word that stands for one, and the other way round."""
    typed: dict[int, list[str]]
    """The same as they are in the file, by their numbers."""
    typical: list[list[str]]
    numeric: list[int]
    """The columns that hold mostly numbers."""
    text_columns: frozenset[int]
    levels: Levels | None

    @staticmethod
    def of(typed: list[Row], answers: Answers, *, by_numbers: bool) -> "Head":
        """`by_numbers` allows a header of several rows that has no words."""
        rows = _with_answers_as_numbers(typed, answers)
        if not any(is_number(cell) for _, cells in rows for cell in cells):
            marks = _marks(rows)
            rows = [
                (at, ["1" if marks.get(k) == own else own for k, own in enumerate(cells)])
                for at, cells in rows
            ]
        if words_alone := not any(is_number(cell) for _, cells in rows for cell in cells):
            rows = _with_categories_as_numbers(rows)
        if levels := find_levels([row for row in rows if not is_comment(row[1])], by_numbers=by_numbers):
            rows = [
                (at, [own and f"level {own}" for own in cells] if at in levels.rows else cells)
                for at, cells in rows
            ]
        numbers = [list(map(is_number, cells)) for _, cells in rows]
        counts = list(map(sum, numbers))
        bearing = sorted(count for count in counts if count)
        if not bearing:
            raise InputError(
                "no_numbers",
                "No numbers were found at the top of the file. Give a table with one row per observation "
                "and one column per variable, or set `separator` or `sheet`. If the cells are answers on a "
                "scale, set `levels` to its words in order.",
            )
        usual = bearing[3 * len(bearing) // 4]
        typical: list[list[str]] = []
        balance = [0] * max(map(len, numbers))
        for (_, cells), are_numbers, count in zip(rows, numbers, counts, strict=True):
            if 2 * count >= usual:
                typical.append(cells)
                for column, numeric in enumerate(are_numbers):
                    balance[column] += 2 if numeric else -is_word(cells[column])
        n_labels = levels.n_labels if levels else 0
        numeric_columns = [column for column, lead in enumerate(balance) if lead > 0 and column >= n_labels]
        text_columns = frozenset(column for column, lead in enumerate(balance) if lead < 0 or words_alone)
        return Head(rows, dict(typed), typical, numeric_columns, text_columns, levels)

    @property
    def first_column(self) -> int:
        return min(next(k for k, cell in enumerate(cells) if cell.strip()) for cells in self.typical)

    @property
    def label_column(self) -> int | None:
        return None if self.first_column in self.numeric else self.first_column

    def values(self, cells: list[str]) -> list[str]:
        """The cells of a row that lie in the numeric columns and are not blank."""
        return filled([cells[column] for column in self.numeric if column < len(cells)])

    def marks(self) -> frozenset[str]:
        """Those of the tick boxes, if no other column holds numbers."""
        marks = _marks(list(self.typed.items()))
        return frozenset(marks.values() if marks.keys() >= set(self.numeric) else ())

    def could_be_names(self, cells: list[str]) -> bool:
        values = self.values(cells)
        # A header that leaves out the column of row names lies one cell to the left.
        if len(cells) == len(self.typical[-1]) - 1:
            values = filled(cells)
        wordy = sum(map(is_word, values)) > sum(map(is_number, values))
        return wordy and len(filled(cells)) > 1 and 2 * len(values) > len(self.numeric)

    def could_be_data(self, cells: list[str]) -> bool:
        values = self.values(cells)
        numbers, words = sum(map(is_number, values)), sum(map(is_word, values))
        return bool(values) and numbers >= words and not is_comment(cells)

    @cached_property
    def name_rows(self) -> list[Row]:
        """The rows that could be the header: wide, wordy and above the first full row of numbers."""
        found: list[Row] = []
        for number, cells in self.rows:
            values = self.values(cells)
            if self.could_be_names(cells):
                found.append((number, cells))
            elif is_comment(cells):
                continue
            elif 2 * sum(map(is_number, values)) > len(self.numeric) and not any(map(is_word, values)):
                break
        return found

    def has_numbers_for_names(self, first: list[str], below: list[list[str]]) -> bool:
        """Whether the first row of numbers is a header: 0, 1, 2, or years, or wavelengths."""
        corner = first[self.first_column] if self.first_column < len(first) else ""
        names = [rough_value(cell) for cell in self.values(first) if is_number(cell)]
        columns = self.numeric[-len(names) :]
        others = [[rough_value(cells[k]) for k in columns] for cells in below if len(cells) > columns[-1]]
        if len(names) < 2 or not others:
            return False
        under = [cells[self.first_column] for cells in below if len(cells) > self.first_column]
        if not corner.strip() and _are_row_names(under) and len(set(names)) == len(names):
            return self.label_column is not None or _rises(names)
        if not _rises(names):
            return False
        if all(name in YEARS for name in names):
            return not any(all(YEARS[0] <= value <= YEARS[-1] for value in row) for row in others)
        if len(names) >= UNLIKELY_RISE:
            return not any(map(_rises, others))
        if names != [names[0] + step for step in range(len(names))] or names[0] not in (0, 1):
            return False
        if is_word(corner) and not has_digit(corner) and all(map(has_digit, under)):
            return True  # "id" above identifiers
        long_enough = names[0] == 0 or len(names) >= 4
        return long_enough and all(
            any(value % 1 > 0 for value in column) for column in zip(*others, strict=True)
        )


def _with_answers_as_numbers(rows: list[Row], answers: Answers) -> list[Row]:
    """One such word in a column is more likely its name, as High is above prices."""
    found = {cell for _, cells in rows for cell in cells if not cell[-1:].isdigit() or cell[0] in "<>"}
    found = {cell for cell in found if cell in answers and is_word(cell)}
    if not found:
        return rows
    counts = Counter(column for _, cells in rows for column, cell in enumerate(cells) if cell in found)
    fewest = max(2, len(rows) // 10)

    def value(column: int, cell: str) -> str:
        return "" if plain(cell) in answers.missing else "1" if counts[column] >= fewest else cell

    return [
        (number, [value(column, cell) if cell in found else cell for column, cell in enumerate(cells)])
        for number, cells in rows
    ]


def _marks(rows: list[Row]) -> dict[int, str]:
    """For each column that is blank or has one mark, below its name, that mark."""
    columns = (
        Counter(map(str.strip, own)) for own in zip_longest(*(cells for _, cells in rows), fillvalue="")
    )
    found = ((k, own.most_common()) for k, own in enumerate(columns) if own.pop("", 0))
    return {
        column: counts[0][0]
        for column, counts in found
        if counts and counts[0][1] > 1 and sum(count for _, count in counts[1:]) <= MOST_TIERS
    }


def best_names(candidates: list[Row], widest: int) -> Row:
    """The lowest full row that is not a line of units or descriptions under the real header."""
    if len(candidates) > 2 and any('{"ImportId"' in cell for cell in candidates[2][1]):  # from Qualtrics
        return candidates[0]

    def rank(row: Row) -> tuple[bool, int, bool, bool, int]:
        number, names = row[0], filled(row[1])
        above = [filled(cells) for at, cells in candidates if at == number - 1]
        verbose = any(len("".join(names)) > 3 * len("".join(cells)) for cells in above)
        units = 2 * sum(bool(UNIT.fullmatch(name)) for name in names) > len(names)
        commented = is_comment(row[1]) and len(candidates) > 1
        fullness = -1 if commented else min(len(names), widest) - (len(names) > widest + 1)
        return not units, fullness, not any(map(is_number, names)), not verbose, number

    return max(candidates, key=rank)


def _rises(values: list[float]) -> bool:
    return all(low < high for low, high in pairwise(values))


def _are_row_names(cells: list[str]) -> bool:
    whole_or_word = all(is_word(cell) or cell.isdigit() for cell in cells)
    return whole_or_word and len(set(cells)) == len(cells) >= 2


def _with_categories_as_numbers(rows: list[Row]) -> list[Row]:
    """In a table of words alone, those that recur in their column are its values."""
    counts = Counter((k, own) for _, cells in rows for k, own in enumerate(cells) if own.strip())
    levels = {cell for cell, count in counts.items() if count > 2}
    if len({k for k, _ in levels}) < 2:
        return rows
    return [(at, ["1" if (k, own) in levels else own for k, own in enumerate(cells)]) for at, cells in rows]
