"""Refuse or report the cells of the chosen columns that were not plain numbers."""

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.readers.grid import NOT_NUMBERS, Grid, Tally
from dcggm.readers.source import Source
from dcggm.readers.text.cells import Meaning
from dcggm.support.wording import counted, listed, quoted

READINGS = {
    Meaning.PERCENT: ("percentages", "as a fraction of 1"),
    Meaning.BRACKETED: ("bracketed_numbers", "as a negative number"),
    Meaning.ODD_MISSING: ("missing_marker", "as a missing value"),
}
MISSING_CODES = (-9999, -999, -99, 99, 999, 9999)


def place(grid: Grid, index: int, column: int) -> str:
    name = grid.name(column)
    if grid.transposed:
        variable = f" ({quoted(name)})" if name else ""
        return f"Row {grid.position(column)}{variable}, column {grid.row_number(index)}"
    return f"Row {grid.row_number(index)}, column {quoted(name) if name else grid.position(column)}"


def check_cells(grid: Grid, columns: list[int], source: Source) -> None:
    tallies = {column: grid.tallies[column] for column in columns if column in grid.tallies}
    strays = [
        (*tally.first[meaning], column, meaning is Meaning.WRONG_MARK)
        for column, tally in tallies.items()
        for meaning in NOT_NUMBERS
        if meaning in tally.first
    ]
    if strays:
        raise _stray(grid, *min(strays))
    for column, tally in tallies.items():
        _check_percentages(grid, column, tally)
    _check_finite(grid, columns)
    for meaning, (code, reading) in READINGS.items():
        if column_of_first := [column for column, tally in tallies.items() if meaning in tally.first][:1]:
            index, cell = tallies[column_of_first[0]].first[meaning]
            total = sum(tally.counts[meaning] for tally in tallies.values())
            source.warn(
                code,
                f"{place(grid, index, column_of_first[0])} holds {quoted(cell)}, which was read {reading} "
                f"({counted(total, 'such cell')} in all). If that is wrong, write plain numbers there.",
            )


def _stray(grid: Grid, index: int, cell: str, column: int, wrong_mark: bool) -> InputError:
    found = f"{place(grid, index, column)} holds {quoted(cell)}"
    if wrong_mark:
        return InputError(
            "mixed_decimal_marks",
            f"{found}, which has the other decimal mark. Write all numbers alike, or set `decimal`.",
        )
    could_be_header = index == 0 and grid.names is None
    return InputError(
        "non_numeric",
        f"{found}, which is not a number. Correct it, write NA if the value is missing, or choose other "
        f"`columns`.{' If that row holds the names, set `header` to true.' if could_be_header else ''}",
    )


def _check_percentages(grid: Grid, column: int, tally: Tally) -> None:
    n_percentages = tally.counts[Meaning.PERCENT]
    if n_percentages and np.count_nonzero(np.abs(grid.matrix[:, column]) > 0) > n_percentages:
        index, cell = tally.first[Meaning.PERCENT]
        raise InputError(
            "non_numeric",
            f"{place(grid, index, column)} holds {quoted(cell)}, but other values of that variable have no "
            "percent sign. Write them all alike.",
        )


def _check_finite(grid: Grid, columns: list[int]) -> None:
    infinite = set(np.flatnonzero(np.isinf(grid.matrix).any(axis=0)).tolist())
    for column in columns:
        if column in infinite:
            index = int(np.isinf(grid.matrix[:, column]).argmax())
            raise InputError(
                "non_finite",
                f"{place(grid, index, column)} is infinite. Give a finite number, or mark it as missing.",
            )


def warn_of_missing_codes(matrix: Floats, names: list[str], source: Source) -> None:
    """Statistics packages write gaps as codes such as -999, which only their distance gives away."""
    suspects = []
    for extremes in (np.fmin.reduce(matrix), np.fmax.reduce(matrix)):
        for column in np.flatnonzero(np.isin(extremes, MISSING_CODES)).tolist():
            values, code = matrix[:, column], extremes[column]
            others = values[(values != code) & ~np.isnan(values)]
            if len(others) > 1 and np.abs(others - code).min() > 3 * np.ptp(others):
                suspects.append(f"{code:g} in {quoted(names[column])}")
    if suspects:
        source.warn(
            "possible_missing_code",
            f"Far from all other values, and read as a number: {listed(suspects)}. "
            "If it stands for a missing value, replace it with NA.",
        )
