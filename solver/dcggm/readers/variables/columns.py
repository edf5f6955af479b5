"""From a grid to observations: choose the variables and say what was left out."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.source import SkippedColumn, Source
from dcggm.readers.variables.asked import asked_columns, check_distinct
from dcggm.readers.variables.faults import check_cells, warn_of_missing_codes
from dcggm.readers.variables.roles import FEWEST_COUNTED, could_number_rows, reason_to_skip
from dcggm.support.wording import counted, listed, quoted
from dcggm.table.labels import Label


def observations(grid: Grid, source: Source) -> tuple[Floats, list[str], dict[str, Label]]:
    width = grid.matrix.shape[1]
    if source.options.columns:
        columns = asked_columns(source.options.columns, [grid.name(column) for column in range(width)])
        _check_row_lengths(grid, columns)
    else:
        columns = _variables(grid, source)
    names = _names(grid, columns, source)
    check_distinct(names, [grid.position(column) for column in columns])
    check_cells(grid, columns, source)
    if len(columns) < 2:
        raise InputError(
            "too_few_variables",
            f"The file gives {counted(len(columns), 'numeric column')}, and a network needs at least 2. "
            f"{left_out(source)}Check `separator`, `sheet`, `columns` and `transposed`.",
        )
    matrix = grid.matrix if columns == list(range(width)) else grid.matrix.take(columns, axis=1)
    if not grid.bare:
        matrix = _without_total(matrix, grid, source)
        warn_of_missing_codes(matrix, names, source)
        if not source.options.columns and could_number_rows(matrix[:, 0]):
            source.warn(
                "possible_identifier",
                f"{quoted(names[0])} was used as a variable, but its whole numbers rise from row to row. "
                "If it is an identifier, leave it out with `columns`.",
            )
    return matrix, names, _labels(grid, columns, names, len(matrix))


def _labels(grid: Grid, variables: list[int], names: list[str], n_rows: int) -> dict[str, Label]:
    """The text, identifier and date columns that are not among the variables."""
    labels: dict[str, Label] = {}
    taken = set(names)
    for column in sorted(set(range(grid.matrix.shape[1])) - set(variables)):
        name = grid.name(column) or f"column {grid.position(column)}"
        n_numbers = np.count_nonzero(~np.isnan(grid.matrix[:, column]))
        if name not in taken and reason_to_skip(grid, column, int(n_numbers), column == 0) not in (
            None,
            "empty",
        ):
            labels[name] = grid.as_label(column).rows(slice(n_rows))
            taken.add(name)
    return labels


def _variables(grid: Grid, source: Source) -> list[int]:
    counts = (len(grid.matrix) - np.isnan(grid.matrix).sum(axis=0)).tolist()
    kept: list[int] = []
    skipped = source.reading.skipped_columns
    needed_in_every_row = []
    for column, n_numbers in enumerate(counts):
        reason = reason_to_skip(grid, column, n_numbers, leftmost=not kept and not skipped)
        if reason is None:
            kept.append(column)
        elif reason != "empty" or grid.name(column) or grid.bare:
            skipped.append(SkippedColumn(grid.name(column), grid.position(column), reason))
        if reason is None or (reason == "empty" and grid.name(column)):
            needed_in_every_row.append(column)
    _check_row_lengths(grid, needed_in_every_row)
    if skipped:
        source.warn("columns_skipped", f"{left_out(source)}To choose the columns yourself, set `columns`.")
    return kept


def left_out(source: Source) -> str:
    items = [
        f"{quoted(column.name) if column.name else f'column {column.position}'} "
        f"({column.reason.replace('_', ' ')})"
        for column in source.reading.skipped_columns
    ]
    shown = ", ".join(items) if len(items) <= 30 else listed(items)
    return f"Left out {counted(len(items), 'column')}: {shown}. " if items else ""


def _check_row_lengths(grid: Grid, columns: list[int]) -> None:
    """A short row does not say which of its cells is absent, so it is never padded by guess."""
    needed = max(columns, default=-1) + 1
    if short := [(number, length) for length, number in grid.short_rows.items() if length < needed]:
        number, length = min(short)
        raise InputError(
            "ragged",
            f"Row {number} has {counted(length, 'cell')} but the table has "
            f"{counted(grid.matrix.shape[1], 'column')}. Write NA for a missing value, and put quotes around "
            "a name that holds the separator. For one triangle of a matrix, set `kind` to covariance.",
        )


def _names(grid: Grid, columns: list[int], source: Source) -> list[str]:
    if grid.names is None and not source.options.columns:
        return [f"x{count + 1}" for count in range(len(columns))]
    unnamed = [f"x{column + 1}" for column in columns if not grid.name(column)]
    if unnamed and grid.names is not None:
        source.warn(
            "unnamed_columns",
            f"Columns without a name were called {listed(unnamed)}. To leave them out, set `columns`.",
        )
    return [grid.name(column) or f"x{column + 1}" for column in columns]


def _without_total(matrix: Floats, grid: Grid, source: Source) -> Floats:
    """Drop a last row that has no label but is the sum of all the others."""
    if len(matrix) < FEWEST_COUNTED or not matrix[-1].all():
        return matrix
    with np.errstate(over="ignore", invalid="ignore"):
        sums = matrix[:-1].sum(axis=0, where=~np.isnan(matrix[:-1]))
    if not np.allclose(matrix[-1], sums, rtol=1e-6, atol=0):
        return matrix
    source.reading.skipped_rows += 1
    source.warn(
        "rows_skipped",
        f"Skipped the last observation ({'column' if grid.transposed else 'row'} "
        f"{grid.row_number(len(matrix) - 1)}), which is the total of the others.",
    )
    return matrix[:-1]
