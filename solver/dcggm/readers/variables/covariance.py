"""From a grid to a square matrix with one name per variable."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.source import Source
from dcggm.readers.variables.asked import Finder, check_distinct
from dcggm.readers.variables.faults import check_cells, place
from dcggm.readers.variables.triangles import completed
from dcggm.readers.variables.words import blank_missing
from dcggm.roles.bookkeeping import counts_rows
from dcggm.support.wording import counted, quoted

CORNER = 100


def is_labelled_matrix(grid: Grid) -> bool:
    if not grid.labels or not grid.names or not 2 <= len(grid.labels) <= len(grid.names):
        return False
    if not set(grid.labels) <= {*grid.names, ""}:
        return False
    return grid.labels == [grid.name(column) for column in _value_columns(grid)]


def warn_if_symmetric(matrix: Floats, source: Source) -> None:
    """For what was read as observations. Either triangle may be missing."""
    if not 2 < len(matrix) == matrix.shape[1] or not (matrix.diagonal() > 0).all():
        return
    corner = matrix[:CORNER, :CORNER]
    if not (np.abs(corner - corner.T) > 1e-3 * np.abs(corner)).any():
        source.warn(
            "possibly_covariance",
            f"The table is square and symmetric, and was read as {len(matrix):,} observations. "
            "If it holds correlations or covariances, set `kind` to covariance.",
            kind="covariance",
        )


def covariance(grid: Grid, source: Source) -> tuple[Floats, list[str]]:
    grid = _with_numeric_header(grid, source)
    blank_missing(grid, Finder([]), source)
    columns = _value_columns(grid)
    check_cells(grid, columns, source)
    if len(columns) != len(grid.matrix):
        raise InputError(
            "not_square",
            f"The file has {counted(len(grid.matrix), 'row')} and {counted(len(columns), 'column')} "
            "of values, but a covariance is square. If its rows are observations, set `kind` to data; "
            "otherwise check `header`.",
        )
    names, order = _names_and_row_order(grid, columns, source)
    whole = order is None and len(columns) == grid.matrix.shape[1]
    matrix = grid.matrix if whole else grid.matrix[np.ix_(order or range(len(columns)), columns)]
    matrix = completed(matrix.astype(np.float64, copy=False), source)
    if (gaps := np.isnan(matrix)).any():
        row, column = divmod(int(gaps.argmax()), len(matrix))
        raise InputError(
            "non_finite",
            f"{place(grid, order[row] if order else row, columns[column])} has no value. "
            "Give the whole covariance, or exactly one triangle of it.",
        )
    if source.options.columns or source.options.exclude:
        finder = Finder(names)
        unwanted = finder.asked(source.options.exclude, "exclude")
        chosen = [
            k
            for k in finder.asked(source.options.columns, "columns") or range(len(names))
            if k not in unwanted
        ]
        matrix, names = matrix[np.ix_(chosen, chosen)], [names[k] for k in chosen]
        columns = [columns[k] for k in chosen]
    check_distinct(names, [grid.position(column) for column in columns])
    return matrix, names


def _value_columns(grid: Grid) -> list[int]:
    """All columns but blank ones and the one that labels the rows."""
    has_numbers = np.isnan(grid.matrix).sum(axis=0) < len(grid.matrix)
    columns = []
    for column, numeric in enumerate(has_numbers.tolist()):
        if column in grid.index:
            continue
        n_words = grid.tallies[column].n_words if column in grid.tallies else 0
        if 2 * n_words <= len(grid.matrix) and (numeric or grid.name(column) or column in grid.tallies):
            columns.append(column)
    if len(columns) == len(grid.matrix) + 1:
        unnamed = grid.names is not None and not grid.name(columns[0])
        if unnamed or counts_rows(grid.matrix[:, columns[0]]):
            return columns[1:]
    return columns


def _with_numeric_header(grid: Grid, source: Source) -> Grid:
    """One row too many, and the first counts the columns."""
    first = grid.matrix[0][~np.isnan(grid.matrix[0])]
    if (
        grid.names
        or source.options.header
        or not 1 < len(first) == len(grid.matrix) - 1
        or not counts_rows(first)
    ):
        return grid
    source.warnings[:] = [notice for notice in source.warnings if notice.code != "no_header"]
    source.reading.header_row = grid.row_number(0)
    grid.names = ["" if np.isnan(value) else f"{value:g}" for value in grid.matrix[0]]
    return grid.rows(1, len(grid.matrix))


def _names_and_row_order(
    grid: Grid, columns: list[int], source: Source
) -> tuple[list[str], list[int] | None]:
    names = [grid.name(column) or f"x{count + 1}" for count, column in enumerate(columns)]
    labels = grid.labels
    if not labels or labels == names:
        return names, None
    if grid.names is None or all(name.strip("().").isdigit() for name in names):
        return labels, None
    if sorted(labels) == sorted(names):
        row_of = {label: row for row, label in enumerate(labels)}
        return names, [row_of[name] for name in names]
    label, name = next(pair for pair in zip(labels, names, strict=True) if pair[0] != pair[1])
    if label in names or name in labels or not all(map(grid.name, columns)):
        raise InputError(
            "labels_differ",
            f"Row {quoted(label)} does not match its column, {quoted(name)}. Give every variable a row and "
            "a column, with its variance on the diagonal.",
        )
    source.warn(
        "labels_differ",
        f"Row {quoted(label)} was paired with column {quoted(name)}, and the columns' names were used. "
        "Check that rows and columns are in the same order.",
    )
    return names, None
