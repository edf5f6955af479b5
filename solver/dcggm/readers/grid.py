"""Every column of a file as floats, with a tally of the cells that were not plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dcggm.arrays import Floats, Ints
from dcggm.readers.tallies import Odd, Tally
from dcggm.support.blocks import row_blocks
from dcggm.table.labels import Label, iso_days, text_label
from dcggm.table.nominal import Nominal
from dcggm.table.sample import Kind

# Longer cells are free text, whose start is enough to tell them apart.
LONGEST_LEVEL = 100


@dataclass(kw_only=True)
class Grid:
    matrix: Floats
    names: list[str] | None = None
    """One per column, blank where the header has none."""
    tallies: dict[int, Tally] = field(default_factory=dict)
    row_numbers: Sequence[int] | None = None
    """Where each row of the matrix is in the file, if not simply counted from 1."""
    column_numbers: Sequence[int] | None = None
    labels: list[str] | None = None
    """The text that names each row, as typed, if the rows could be variables."""
    label_column: int | None = None
    index: frozenset[int] = frozenset()
    """The columns that the file declares to name its rows."""
    short_rows: dict[int, int] = field(default_factory=dict)
    """For each length short of the full width, the first row that has it."""
    transposed: bool = False
    """The matrix's columns are the file's rows."""
    bare: bool = False
    """An array of numbers, in which nothing is taken for an identifier or a total."""
    row_labels: dict[str, Label] = field(default_factory=dict)
    """Labels that the file stores apart from the matrix."""
    key_column: int | None = None
    """After `pivot`, the column of the rows' keys. It and those to its right are no variables."""
    nominal: Nominal = field(default_factory=dict)
    """By name, the columns that the file declares to be unordered categories."""
    kind: Kind | None = None
    n_samples: int | None = None

    def name(self, column: int) -> str:
        return self.names[column] if self.names and self.names[column].strip() else ""

    def key(self, column: int) -> str:
        """How an option would refer to it."""
        return name if (name := self.name(column)) and "," not in name else f"x{column + 1}"

    def position(self, column: int) -> int:
        return self.column_numbers[column] if self.column_numbers else column + 1

    def row_number(self, index: int) -> int:
        return self.row_numbers[index] if self.row_numbers else index + 1

    def texts(self, column: int) -> list[str]:
        """A column's cells, as typed where that is known."""
        if column == self.label_column and self.labels:
            return self.labels
        cells = ["" if value != value else f"{value:.15g}" for value in self.matrix[:, column].tolist()]
        if tally := self.tallies.get(column):
            for row, code in zip(tally.rows.tolist(), tally.codes.tolist(), strict=True):
                cells[row] = tally.texts[code].strip()
        return cells

    def cell_codes(self, column: int) -> Ints:
        """Equal cells of a column get the same number, and blank ones -1."""
        values = self.matrix[:, column]
        codes = np.where(np.isnan(values), -1, np.unique(values, return_inverse=True)[1])
        if tally := self.tallies.get(column):
            used, inverse = np.unique(tally.codes, return_inverse=True)
            levels: dict[str, int] = {}
            own = [levels.setdefault(tally.texts[code].strip(), len(levels)) for code in used.tolist()]
            codes[tally.rows] = len(values) + np.array(own, np.int64)[inverse]
        return codes

    def as_label(self, column: int) -> Label:
        values, tally = self.matrix[:, column].astype(np.float64), self.tallies.get(column)
        if not (tally and tally.n_words):
            return Label(values)
        texts = list(map(str.strip, map(tally.texts.__getitem__, tally.codes.tolist())))
        if np.isnan(values).all() and (days := iso_days(texts)) is not None:
            values[tally.rows] = days
            return Label(values, dated=True)
        levels: dict[str, int] = {}
        codes = [levels.setdefault(text[:LONGEST_LEVEL], len(levels)) for text in texts]
        values[tally.rows] = np.nan
        numbers = ~np.isnan(values)
        values[numbers] = [levels.setdefault(f"{number:.15g}", len(levels)) for number in values[numbers]]
        values[tally.rows] = codes
        return text_label(values, list(levels))

    def rows(self, start: int, stop: int) -> "Grid":
        """Some of the rows, without a copy."""
        numbers = (self.row_numbers or range(1, len(self.matrix) + 1))[start:stop]
        own = {
            k: tally.only((tally.rows >= start) & (tally.rows < stop)) for k, tally in self.tallies.items()
        }
        return replace(
            self,
            matrix=self.matrix[start:stop],
            tallies={
                k: replace(tally, rows=tally.rows - start) for k, tally in own.items() if len(tally.rows)
            },
            row_numbers=numbers,
            labels=self.labels and self.labels[start:stop],
            row_labels={name: own.rows(slice(start, stop)) for name, own in self.row_labels.items()},
            short_rows={
                length: at for length, at in self.short_rows.items() if numbers[0] <= at <= numbers[-1]
            },
        )

    def taken(self, rows: Ints) -> "Grid":
        """A copy of these rows, which are in ascending order."""
        own = {k: tally.only(np.isin(tally.rows, rows)) for k, tally in self.tallies.items()}
        return Grid(
            matrix=self.matrix[rows],
            names=self.names,
            tallies={k: replace(t, rows=rows.searchsorted(t.rows)) for k, t in own.items() if len(t.rows)},
            row_numbers=[self.row_number(row) for row in rows.tolist()],
            column_numbers=self.column_numbers,
        )

    def columns(self, chosen: Sequence[int]) -> "Grid":
        """Some of the columns. It may overwrite this grid's matrix."""
        place = {column: at for at, column in enumerate(chosen)}
        return replace(
            self,
            matrix=take_columns(self.matrix, chosen),
            names=self.names and [self.names[column] for column in chosen],
            tallies={place[column]: tally for column, tally in self.tallies.items() if column in place},
            column_numbers=[self.position(column) for column in chosen],
            labels=self.labels if self.label_column in place else None,
            label_column=None if self.label_column is None else place.get(self.label_column),
            index=frozenset(place[column] for column in self.index if column in place),
        )

    def turned(self, names: list[str] | None) -> "Grid":
        """With its rows as the columns, under these names."""
        tallies = self.tallies
        if tallies:
            rows = np.repeat(list(tallies), [len(tally.rows) for tally in tallies.values()])
            columns = np.concatenate([tally.rows for tally in tallies.values()])
            codes = np.concatenate([tally.codes for tally in tallies.values()])
            any_one = next(iter(tallies.values()))
            tallies = Odd(rows, columns, codes, any_one.texts, any_one.meanings).tallies()
        return Grid(
            matrix=self.matrix.T,
            names=names,
            tallies=tallies,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            transposed=not self.transposed,
            bare=self.bare and names is None,
        )


def take_columns(matrix: Floats, columns: Sequence[int]) -> Floats:
    """These columns, in the matrix's own memory where that can be, so that no second matrix is needed."""
    (n_rows, width), chosen = matrix.shape, np.array(columns, np.int64)
    if np.array_equal(chosen, np.arange(width)):
        return matrix
    if not matrix.flags.writeable or 2 * len(chosen) < width:
        return matrix[:, chosen]
    if matrix.flags.c_contiguous:
        packed = matrix.reshape(-1)[: n_rows * len(chosen)].reshape(n_rows, len(chosen))
        for rows in row_blocks(n_rows, 8 * width):
            packed[rows] = matrix[rows].take(chosen, axis=1)
        return packed
    if (np.diff(chosen) < 0).any():
        return matrix[:, chosen]
    for part in row_blocks(len(chosen), n_rows):
        matrix[:, part] = matrix[:, chosen[part]]
    return matrix[:, : len(chosen)]
