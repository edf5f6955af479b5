"""Refuse or report the cells of the chosen columns that were not plain numbers."""

import numpy as np

from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.source import Source
from dcggm.readers.tallies import NOT_NUMBERS, Tally
from dcggm.readers.text.answers import BOUND
from dcggm.readers.text.cells import Meaning, is_number
from dcggm.readers.variables.extent import Extent
from dcggm.support.wording import LONGEST_LIST, counted, quoted

READINGS = {
    Meaning.PERCENT: ("percentages", "as a fraction of 1"),
    Meaning.BRACKETED: ("bracketed_numbers", "as a negative number"),
    Meaning.ODD_MISSING: ("missing_marker", "as a missing value"),
}


def place(grid: Grid, index: int, column: int) -> str:
    name = grid.name(column)
    if grid.key_column is not None:
        return f"The cell of {quoted(name)} for {quoted(grid.texts(grid.key_column)[index])}"
    if grid.transposed:
        variable = f" ({quoted(name)})" if name else ""
        return f"Row {grid.position(column)}{variable}, column {grid.row_number(index)}"
    return f"Row {grid.row_number(index)}, column {quoted(name) if name else grid.position(column)}"


def check_row_lengths(grid: Grid, columns: list[int]) -> None:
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


def check_cells(
    grid: Grid, columns: list[int], source: Source, extent: Extent | None = None, *, in_file: bool = True
) -> None:
    """Outside a file there are no options to advise."""
    tallies = {column: grid.tallies[column] for column in columns if column in grid.tallies}
    strays = [
        (*tally.first(meaning), column, meaning)
        for column, tally in tallies.items()
        for meaning in NOT_NUMBERS
        if tally.counts[meaning]
    ]
    if strays:
        raise _stray(grid, *min(strays), tallies if in_file else {})
    for column, tally in tallies.items():
        _check_percentages(grid, column, tally)
    _check_finite(grid, columns, extent or Extent.of(grid.matrix))
    for meaning, (code, reading) in READINGS.items():
        if column_of_first := [column for column, tally in tallies.items() if tally.counts[meaning]][:1]:
            index, cell = tallies[column_of_first[0]].first(meaning)
            total = sum(tally.counts[meaning] for tally in tallies.values())
            source.warn(
                code,
                f"{place(grid, index, column_of_first[0])} holds {quoted(cell)}, which was read {reading} "
                f"({counted(total, 'such cell')} in all). If that is wrong, write plain numbers there.",
            )


def _stray(
    grid: Grid, index: int, cell: str, column: int, meaning: Meaning, tallies: dict[int, Tally]
) -> InputError:
    where = place(grid, index, column)
    found = f"{where} holds {quoted(cell)}"
    if meaning is Meaning.WRONG_MARK:
        return InputError(
            "mixed_decimal_marks",
            f"{found}, which has the other decimal mark. Write all numbers alike, or set `decimal`.",
        )
    if not tallies:
        return InputError("non_numeric", f"{found}, which is not a number. Correct it, or drop the column.")
    if meaning is Meaning.FORMULA:
        unvalued = [str(own + 1) for own, tally in tallies.items() if tally.counts[Meaning.FORMULA]]
        return InputError(
            "uncalculated_formula",
            f"{where} holds a formula that was never calculated, so the file has no value for it. Open the "
            f"workbook in a spreadsheet program and save it, or set `exclude` to {','.join(unvalued[:200])}.",
        )
    if BOUND.fullmatch(cell.strip()):
        return InputError(
            "non_numeric",
            f"{found}, which marks a detection limit. Such values are not missing at random, so leaving them "
            "out would weaken the links. To read them as half the limit, set `detection_limit` to half.",
        )
    texts = next(iter(tallies.values())).texts[:1000]
    if any(text.endswith("*") and is_number(text.strip(" *")) for text in texts) and len(grid.matrix) < 1000:
        cure = (
            "If this is a table of correlations, give each variable a named row, and fill one triangle of it."
        )
    elif index == 0 and grid.names is None and not grid.transposed:
        cure = "Correct it or, if that row holds the names, set `header` to true."
    else:
        cure = f"Correct it, `exclude` the variable or, if it means missing, {_as_missing(cell, tallies)}."
    return InputError("non_numeric", f"{found}, which is not a number. {cure}")


def _as_missing(cell: str, tallies: dict[int, Tally]) -> str:
    """The advice covers the other words too, if they are few."""
    words = {cell.strip(): None}
    for tally in tallies.values():
        for code, word in (tally.words(LONGEST_LIST) or {}).items():
            if tally.meanings[code] == Meaning.WORD and not BOUND.fullmatch(word):
                words[word] = None
    few = len(words) <= LONGEST_LIST and not any("," in word for word in words)
    return f"set `na_values` to {quoted(','.join(words) if few else cell.strip())}"


def _check_percentages(grid: Grid, column: int, tally: Tally) -> None:
    n_percentages = tally.counts[Meaning.PERCENT]
    if n_percentages and np.count_nonzero(np.abs(grid.matrix[:, column]) > 0) > n_percentages:
        index, cell = tally.first(Meaning.PERCENT)
        raise InputError(
            "non_numeric",
            f"{place(grid, index, column)} holds {quoted(cell)}, but other values of that variable have no "
            "percent sign. Write them all alike.",
        )


def _check_finite(grid: Grid, columns: list[int], extent: Extent) -> None:
    infinite = set(np.flatnonzero(np.isinf(extent.low) | np.isinf(extent.high)).tolist())
    for column in columns:
        if column in infinite:
            index = int(np.isinf(grid.matrix[:, column]).argmax())
            raise InputError(
                "non_finite",
                f"{place(grid, index, column)} is infinite. Give a finite number, or mark it as missing.",
            )
