"""A grid from a format that stores its columns one by one, each with a type."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.sheets.decimal_mark import detect_decimal
from dcggm.readers.source import Source
from dcggm.readers.tallies import OddCells, read_cells
from dcggm.table.conversion import float_type, quieted

REAL_KINDS = "biuf"
CELLS_FOR_THE_MARK = 4096

Column = NDArray[Any] | list[str]
"""Numbers, or cells that are read as a text file's would be, since numbers are often stored as text."""


class Columns:
    """Fills a grid with pieces of its columns. `index` are those that name the rows."""

    def __init__(
        self, names: list[str], n_rows: int, types: Sequence[np.dtype[Any]], source: Source, index: int = 0
    ) -> None:
        dtype = float_type(*types)
        source.check_shape(n_rows, len(names), dtype.itemsize)
        if not (n_rows and names):
            raise InputError("no_numbers", "The table has no rows of values. Give one row per observation.")
        matrix = np.full((n_rows, len(names)), np.nan, dtype, order="F")
        self._grid = Grid(matrix=matrix, names=names, index=frozenset(range(index)))
        self._source, self._odd = source, OddCells()
        self._decimals: dict[int, str] = {}

    def put(self, column: int, start: int, values: Column) -> None:
        grid = self._grid
        if isinstance(values, list):
            if column not in self._decimals:
                first = ((0, [cell]) for cell in values[:CELLS_FOR_THE_MARK])
                self._decimals[column] = detect_decimal(first, self._source)
            could_be_variables = self._source.options.transposed or len(grid.matrix) <= grid.matrix.shape[1]
            if could_be_variables and column == min(self._decimals):
                grid.label_column, grid.labels = column, grid.labels or []
                grid.labels += values
            numbers, odd = read_cells(values, 1, self._decimals[column])
            self._odd.add(odd, start, column)
            values = numbers[:, 0]
        with np.errstate(invalid="ignore"):  # from a signalling NaN
            grid.matrix[start : start + len(values), column] = values

    def grid(self) -> Grid:
        self._grid.matrix = quieted(self._grid.matrix)
        self._grid.tallies = self._odd.tallies()
        return self._grid


def single_types(types: Sequence[np.dtype[Any]]) -> list[np.dtype[Any]]:
    """Small whole numbers fit beside single-precision floats. Large ones need the double."""
    floats = [own for own in types if own.kind == "f"]
    return floats + [own for own in types if own.kind in "iu" and own.itemsize > 2]


def grid_of(columns: Sequence[tuple[str, Column]], source: Source, index: int = 0) -> Grid:
    types = single_types([values.dtype for _, values in columns if not isinstance(values, list)])
    filler = Columns(
        [name for name, _ in columns], len(columns[0][1]) if columns else 0, types, source, index
    )
    for column, (_, values) in enumerate(columns):
        filler.put(column, 0, values)
    return filler.grid()


def grid_of_matrix(
    matrix: NDArray[Any], source: Source, names: list[str] | None = None, labels: list[str] | None = None
) -> Grid:
    """An array of numbers, perhaps with names above its columns and beside its rows."""
    dtype = float_type(matrix.dtype)
    source.check_shape(matrix.shape[0], matrix.shape[1], dtype.itemsize)
    bare = (labels if source.options.transposed else names) is None
    with np.errstate(invalid="ignore"):  # from a signalling NaN
        matrix = np.require(matrix, dtype, ["WRITEABLE", "ENSUREARRAY"])
    return Grid(matrix=quieted(matrix), names=names, labels=labels, bare=bare)
