"""Separate a table's rows from the titles, comments and totals around them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from dcggm.readers.sheets.blocks import FURTHER_TOTALS, TOTALS, Block
from dcggm.readers.sheets.header import is_comment
from dcggm.readers.sheets.layout import Layout
from dcggm.readers.sheets.sheet import METADATA, Row
from dcggm.readers.source import Source
from dcggm.readers.text.answers import Answers
from dcggm.readers.text.cells import filled, is_number, is_word, reach
from dcggm.support.wording import LONGEST_LIST, counted, listed, quoted

LONGEST_FOOTER = 100
# Fewer rows than this under a row of words are a preamble, not a table.
FEWEST_TABLE_ROWS = 2


class Seam(NamedTuple):
    """A break after which rows of the same shape go on."""

    rows_above: int
    number: int
    mark: Literal["blank", "header", "title"]


@dataclass
class Skipped:
    """Rows that held something and were not used."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, row: Row) -> None:
        self.count += 1
        if len(self.examples) < LONGEST_LIST:
            self.examples.append(f"row {row[0]} ({quoted(' '.join(filled(row[1])[:8]))})")

    def report(self, source: Source) -> None:
        source.reading.skipped_rows += self.count
        if self.count:
            source.warn(
                "rows_skipped",
                f"Skipped {counted(self.count, 'row')} as title, comment or total: "
                f"{listed(self.examples, self.count)}. If the table starts elsewhere, set `header`.",
            )


@dataclass
class Body:
    """Sorts the rows below a header, as far as the next table."""

    layout: Layout
    answers: Answers
    skipped: Skipped = field(default_factory=Skipped)
    seams: list[Seam] = field(default_factory=list)
    next_table: int | None = None
    """The row at which a table with another header starts."""
    n_rows: int = 0
    _held: list[Row] = field(default_factory=list)
    """Rows that are a footer or a title, unless the table simply goes on after them."""
    _blank: int | None = None
    _repeat: int | None = None
    _comment: int | None = None

    def rows(self, rows: Iterable[Row | Block]) -> Iterator[Row | Block]:
        names = frozenset(self.layout.names or ())
        for row in rows:
            if isinstance(row, Block) or self._is_data(row, names):
                if self._held or self._blank or self._repeat:
                    released = self._resume(row)
                    if self.next_table:
                        break
                    self.n_rows += len(released)
                    yield from released
                self.n_rows += len(row.matrix) if isinstance(row, Block) else 1
                yield row
        for row in self._held:
            self.skipped.add(row)

    def _is_data(self, row: Row, names: frozenset[str]) -> bool:
        (number, cells), layout = row, self.layout
        first = (cells[0] if cells else "") or next(filter(None, cells), "")
        for header_number, header in layout.header:
            if number == header_number:
                return layout.transposed and not _is_comment_line(cells, layout)
            if cells == header and number > header_number:
                self._repeat = self._repeat or (number if self.n_rows else None)
                if self.n_rows and self._comment == number - 1:  # It is a title too.
                    self._blank = self._blank or self._comment
                self.skipped.add(row)
                return False
        if (
            first[-1:].isdigit()
            and first[0] in "-0123456789"
            and len(cells) > 1
            and number >= layout.first_row
        ):
            return True
        if layout.marks and number >= layout.first_row and _is_ticked(cells, layout):
            return True
        if not "".join(cells).strip():
            self._blank = self._blank or (number if self.n_rows else None)
        elif number < layout.first_row or cells in layout.under_header or _is_comment_line(cells, layout):
            self.skipped.add(row)
            self._comment = number
        elif number <= layout.last_row and len(cells) == layout.width and not self._is_heading(cells):
            return True
        elif len(self._held) < LONGEST_FOOTER and (
            (first not in names and _could_be_footer(first, cells, layout, bool(self._held)))
            or self._is_heading(cells)
        ):
            self._held.append(row)
        else:
            return True
        return False

    def _is_heading(self, cells: list[str]) -> bool:
        # Under `transposed`, a row of words in the midst of the numbers describes the observations.
        may_end = self.n_rows >= FEWEST_TABLE_ROWS and (self._blank or not self.layout.transposed)
        return bool(may_end) and is_heading(cells, self.layout.text_columns, self.answers)

    def _resume(self, row: Row | Block) -> list[Row]:
        """Values follow a break. Gives those of the held rows that belong to the table after all."""
        held, blank, repeat = self._held, self._blank, self._repeat
        number, width = (row.number, self.layout.width) if isinstance(row, Block) else (row[0], len(row[1]))
        below = [own for own in held if not blank or own[0] > blank]
        headed = any(self._is_heading(cells) and len(cells) >= width - 1 for _, cells in below)
        titled = bool(blank and below) and all(len(filled(cells)) == 1 for _, cells in below)
        start = min([own[0] for own in below] + [repeat or number])
        self._held, self._blank, self._repeat = [], None, None
        if not repeat and (headed or (titled and width != self.layout.width)):
            self.next_table, self._held = start, [own for own in held if own[0] < start]
        elif repeat or titled:
            for own in held:
                self.skipped.add(own)
            self.seams.append(Seam(self.n_rows, start, "title" if held or blank else "header"))
        else:
            if blank and not held and len(self.seams) <= LONGEST_FOOTER:
                self.seams.append(Seam(self.n_rows, number, "blank"))
            return held
        return []


def is_heading(cells: list[str], text_columns: frozenset[int], answers: Answers) -> bool:
    """Whether a row has different names, and no numbers, where the rows above it have values."""
    if any(map(is_number, cells)):
        return False
    words = [cell for column, cell in enumerate(cells) if column not in text_columns and is_word(cell)]
    return len({word for word in words if word not in answers}) >= max(2, len(words) / 2)


def first_table(head: list[Row], answers: Answers) -> list[Row]:
    """A sheet's first rows, without those of a second table."""
    n_rows, headed = 0, False
    text_columns: frozenset[int] = frozenset()
    for index, (number, cells) in enumerate(head):
        if is_comment(cells):
            continue
        if any(map(is_number, cells)):
            n_rows += headed and len(list(islice(filter(is_number, cells), 2))) == 2
            if n_rows == FEWEST_TABLE_ROWS:
                text_columns = frozenset(column for column, cell in enumerate(cells) if is_word(cell))
        elif is_heading(cells, text_columns, answers):
            apart = number > head[index - 1][0] + 1 or len(filled(head[index - 1][1])) == 1
            if n_rows >= FEWEST_TABLE_ROWS and (apart or reach(cells) != reach(head[index - 1][1])):
                return head[:index]
            headed = True
    return head


def _is_comment_line(cells: list[str], layout: Layout) -> bool:
    """A full row of numbers after #17 is an observation with an identifier."""
    full = len(cells) >= layout.width and is_number(cells[1 % len(cells)])
    return is_comment(cells) and (not full or METADATA.match(cells[0]) is not None)


def _is_ticked(cells: list[str], layout: Layout) -> bool:
    """A full row that has its label, if the rows have one, and otherwise only marks and blanks."""
    rest = cells
    if (column := layout.label_column) is not None and column < len(cells):
        if len(cells[column].split()) != 1:
            return False
        rest = cells[column + 1 :]
    return len(cells) >= layout.width and layout.marks.issuperset(filled(rest))


def _could_be_footer(first: str, cells: list[str], layout: Layout, below_another: bool) -> bool:
    if first.strip(" :").lower() in (FURTHER_TOTALS if below_another else TOTALS):
        return not layout.rows_are_variables
    if len(cells) >= layout.width > 1 and cells[layout.width - 1][-1:].isdigit():
        return False
    texts = filled(cells)
    wordy = sum(map(is_word, texts)) > sum(map(is_number, texts))
    if len(texts) > 1 and len(cells) == layout.width:
        return wordy and 2 * len(texts) <= layout.width and not any(map(is_number, texts))
    return wordy and is_word(first)
