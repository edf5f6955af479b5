"""A data frame as a table. Its text and date columns are set aside as a file's would be."""

from decimal import Decimal
from numbers import Complex, Real
from pathlib import Path
from typing import Any

import numpy as np

from dcggm.arrays import Floats
from dcggm.options.reading import ReadOptions
from dcggm.readers.grid import Grid
from dcggm.readers.limits import NO_LIMITS
from dcggm.readers.sheets.decimal_mark import detect_decimal
from dcggm.readers.source import SkippedColumn, Source, Table
from dcggm.readers.tallies import read_cells
from dcggm.readers.text.cells import Stored
from dcggm.readers.variables.categories import nominal_variables
from dcggm.readers.variables.columns import left_out
from dcggm.readers.variables.faults import check_cells
from dcggm.readers.variables.long_layout import suggest_pivot
from dcggm.readers.variables.roles import reason_to_skip
from dcggm.table.conversion import as_matrix, column_labels
from dcggm.table.labels import label_of
from dcggm.table.sample import Kind

_NUMERIC = "biuf"


def read_frame(frame: Any, kind: Kind) -> Table:
    """A column of numbers always stays, even an identifier: callers rely on the matrix's shape."""
    names = column_labels(frame) or []
    source = Source(Path(), ReadOptions(), NO_LIMITS)
    grid = Grid(matrix=np.empty((len(frame), len(names))), names=names)
    types = {
        getattr(dtype, "kind", "O") if isinstance(dtype, np.dtype) else "O"
        for dtype in getattr(frame, "dtypes", "O")
    }
    if types <= set(_NUMERIC):
        grid.matrix, texts = as_matrix(frame, kind, keep_single=kind == "data"), set()
    else:
        texts = {column for column in range(len(names)) if _fill(grid, column, frame, source)}
    kept, labels = [], {}
    counts = (len(grid.matrix) - np.isnan(grid.matrix).sum(axis=0)).tolist()
    for column, name in enumerate(names):
        if column in texts and (reason := reason_to_skip(grid, column, counts[column], leftmost=column == 0)):
            source.reading.skipped_columns.append(SkippedColumn(name, column + 1, reason))
            labels[name] = label_of(_series(frame, column))
            continue
        kept.append(column)
    if texts:
        check_cells(grid, sorted(texts.intersection(kept)), source, in_file=False)
    if source.reading.skipped_columns:
        source.warn("columns_skipped", left_out(source.reading.skipped_columns).strip())
    if kind == "data":
        suggest_pivot(grid, kept, source, in_file=False)
    # An index of dates, or one with names such as subject and day, describes the rows too.
    index = getattr(frame, "index", None)
    for level, title in enumerate(getattr(index, "names", ())):
        values = frame.index.get_level_values(level)
        if (title := title or ("index" if values.dtype.kind == "M" else "")) and str(title) not in names:
            labels[str(title)] = label_of(values)
    matrix: Floats = grid.matrix if len(kept) == len(names) else grid.matrix.take(kept, axis=1)
    n_samples = len(matrix) if kind == "data" else None
    kept_names = tuple(names[k] for k in kept)
    dtypes = zip(names, getattr(frame, "dtypes", ()), strict=False)
    unordered = [name for name, dtype in dtypes if getattr(dtype, "ordered", None) is False]
    return Table(
        matrix,
        kind,
        kept_names,
        n_samples,
        tuple(source.warnings),
        labels if kind == "data" else {},
        source.reading,
        nominal=nominal_variables({name: {} for name in unordered}, matrix, kept_names),
    )


def _series(frame: Any, column: int) -> Any:
    return frame.iloc[:, column] if hasattr(frame, "iloc") else frame[frame.columns[column]]


def _fill(grid: Grid, column: int, frame: Any, source: Source) -> bool:
    """Put one column's numbers in the grid, and say whether it held anything else."""
    series = _series(frame, column)
    values = np.asarray(series)
    if values.dtype.kind in _NUMERIC:
        grid.matrix[:, column] = values
        return False
    absent = np.asarray(series.isna()) if hasattr(series, "isna") else np.equal(values, np.array(None))
    cells = [None if gap else cell for cell, gap in zip(values, absent.tolist(), strict=True)]
    dated = values.dtype.kind in "mM"
    if not dated and all(cell is None or isinstance(cell, Complex | Decimal | np.bool_) for cell in cells):
        grid.matrix[:, column] = as_matrix(np.array(cells, object)[:, None], grid.name(column))[:, 0]
        return False
    texts = [
        "" if cell is None else Stored(cell) if isinstance(cell, Real) and not dated else str(cell)
        for cell in cells
    ]
    numbers, odd = read_cells(texts, 1, detect_decimal(((0, [text]) for text in texts[:1000]), source))
    grid.matrix[:, column] = numbers[:, 0]
    grid.tallies |= odd._replace(columns=odd.columns + column).tallies()
    return True
