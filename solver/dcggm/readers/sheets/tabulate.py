"""Turn a sheet's rows into a grid, a block at a time."""

import time
from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

import numpy as np

from dcggm.errors import InputError
from dcggm.readers.grid import Grid, Tally, append_numbers
from dcggm.readers.sheets.body import Skipped, body_rows
from dcggm.readers.sheets.decimal_mark import detect_decimal
from dcggm.readers.sheets.header import Head
from dcggm.readers.sheets.layout import Layout, find_layout, transposed_layout
from dcggm.readers.sheets.sheet import HEAD_ROWS, Row, Sheet
from dcggm.readers.source import Source
from dcggm.readers.text.cells import Meaning, filled, is_number, reach
from dcggm.support.wording import counted, quoted

BLOCK_CELLS = 1 << 13
# Each small read drops the GIL too briefly for a waiting thread to take it, yet restarts that thread's wait.
PAUSE_SECONDS = 1e-5


def read_sheet(sheet: Sheet, source: Source) -> Grid:
    """Read a sheet laid out by a person, who may have put anything around the table."""
    rows = sheet.head()
    transposed = source.options.transposed and source.options.kind != "covariance"
    if rows and not transposed:
        source.check_width(reach(rows[-1][1]))
    head = Head.of(rows)
    layout = transposed_layout(head, source) if transposed else find_layout(sheet, head, source)
    del head, rows
    skipped = Skipped()
    body = Sheet(
        rows=lambda: body_rows(sheet.rows(), layout, Skipped()), typed=sheet.typed, padded=sheet.padded
    )
    grid = Tabulator(body, layout, source).run(body_rows(sheet.rows(), layout, skipped))
    skipped.report(source)
    return grid


class Tabulator:
    def __init__(self, body: Sheet, layout: Layout, source: Source) -> None:
        self.layout, self.source, self.padded = layout, source, body.padded
        if not layout.transposed:
            source.check_width(layout.width)
        # Where numbers are stored as numbers, a search of every row would rarely find a mark.
        self.decimal = detect_decimal(islice(body.rows(), HEAD_ROWS if body.typed else None), source)
        if not body.typed or self.decimal != ".":
            source.reading.decimal = self.decimal
        self.values = array("d")
        self.row_numbers = array("I")
        self.labels: list[str] = []
        self.tallies: defaultdict[int, Tally] = defaultdict(Tally)
        self.short_rows: dict[int, int] = {}
        self.first_note: tuple[int, str] | None = None

    def run(self, rows: Iterable[Row]) -> Grid:
        width, label_column = self.layout.width, self.layout.label_column
        block: list[str] = []
        for number, cells in rows:
            if len(cells) != width:
                cells = self._fitted(number, cells)
            self.row_numbers.append(number)
            if label_column is not None:
                self._take_label(cells, label_column)
            block += cells
            if len(block) >= BLOCK_CELLS:
                self._convert(block)
                block = []
        self._convert(block)
        if not self.values:
            raise InputError("no_numbers", "The table has no rows of values. Give one row per observation.")
        self._report_notes()
        return self._transposed_grid() if self.layout.transposed else self._grid()

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        width = self.layout.width
        if len(cells) < width:
            if not self.padded:
                self.short_rows.setdefault(len(cells), number)
            return cells + [""] * (width - len(cells))
        if beyond := filled(cells[width:]):
            # In text, an extra cell beside the values may have pushed them out of their columns.
            if not self.padded and (any(map(is_number, beyond)) or is_number(cells[width - 1])):
                raise InputError(
                    "ragged",
                    f"Row {number} has {counted(reach(cells), 'cell')} but the table has "
                    f"{counted(width, 'column')}. Remove the extra cells, or put quotes around a cell that "
                    "holds the separator. For one triangle of a matrix, set `kind` to covariance.",
                )
            self.first_note = self.first_note or (number, beyond[0])
        return cells[:width]

    def _take_label(self, cells: list[str], column: int) -> None:
        if self.layout.transposed:
            self.source.check_width(len(self.row_numbers))
            self.labels.append(cells[column])
            cells[column] = ""
        elif len(self.labels) <= self.layout.width:
            self.labels.append(cells[column])

    def _convert(self, block: list[str]) -> None:
        self.source.limits.check_cells(len(self.values) + len(block))
        if self.layout.transposed:
            self.source.check_width(len(self.row_numbers))
        append_numbers(self.values, block, self.decimal, self._tally)
        time.sleep(PAUSE_SECONDS)

    def _tally(self, place: int, meaning: Meaning, cell: str) -> None:
        row, column = divmod(place, self.layout.width)
        if self.layout.transposed:
            row, column = column - self._first_value_column, row
        self.tallies[column].add(meaning, row, cell)

    @property
    def _first_value_column(self) -> int:
        return 0 if self.layout.label_column is None else self.layout.label_column + 1

    def _report_notes(self) -> None:
        if self.first_note:
            self.source.warn(
                "cells_skipped",
                f"Cells to the right of the table were skipped, such as {quoted(self.first_note[1])} in row "
                f"{self.first_note[0]}. To use them, give their column a name.",
            )

    def _grid(self) -> Grid:
        return Grid(
            matrix=np.frombuffer(self.values).reshape(-1, self.layout.width),
            names=self.layout.names,
            tallies=self.tallies,
            row_numbers=self.row_numbers,
            labels=self.labels if len(self.labels) == len(self.row_numbers) else None,
            short_rows=self.short_rows,
        )

    def _transposed_grid(self) -> Grid:
        width, start = self.layout.width, self._first_value_column
        for length, number in self.short_rows.items():
            if number > self.row_numbers[0] or not np.isnan(self.values[:width]).all():
                raise InputError(
                    "ragged",
                    f"Row {number} has {counted(length, 'cell')} but others have {width}. Give every "
                    "variable one value per observation, with NA for a missing one.",
                )
        return Grid(
            matrix=np.frombuffer(self.values).reshape(-1, width)[:, start:].T,
            names=self.labels or None,
            tallies=self.tallies,
            row_numbers=range(start + 1, width + 1),
            column_numbers=self.row_numbers,
            transposed=True,
        )
