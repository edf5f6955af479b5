"""Turn a table that has one variable per row."""

import re
from dataclasses import replace

import numpy as np

from dcggm.arrays import Bools
from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.sheets.sheet import HEAD_ROWS
from dcggm.readers.source import Reason, SkippedColumn, Source
from dcggm.readers.text.answers import Answers, entries
from dcggm.readers.variables.extent import Extent
from dcggm.readers.variables.faults import check_row_lengths
from dcggm.readers.variables.roles import annotation_columns
from dcggm.readers.variables.words import MOST_STEPS
from dcggm.roles.bookkeeping import FEWEST_COUNTED, are_whole, counts_rows
from dcggm.roles.names import FEATURE, IDENTIFIER, ROW_NAMES, name_words
from dcggm.support.wording import counted, listed, quoted

# Beside the observations, these describe or sum up each variable.
ABOUT_VARIABLES = re.compile(
    r"chr|chrom(osome)?|start|end|stop|strand|(gene |exon |effective )?length|width|pos(ition)?|gc( content)?"
    r"|(row )?(m ?z|rt|retention time|mass)|total|sum|mean|average|base ?mean|index"
)

MOST_NUMERIC_ANNOTATION = 10


def turned(grid: Grid, source: Source) -> Grid:
    """The variables as columns, without whatever annotates them."""
    check_row_lengths(grid, [grid.matrix.shape[1] - 1])
    top = range(min(len(grid.matrix), HEAD_ROWS))
    header = {at for at in top if grid.row_number(at) == source.reading.header_row}
    aside = _annotation(grid, header, source)
    naming = _naming_column(grid, aside, header, source)
    names = grid.labels if naming is None else grid.texts(naming)
    if naming is None and grid.label_column is not None:
        names = None
    skipped = [
        SkippedColumn(grid.name(column), grid.position(column), reason)
        for column, reason in sorted(aside.items())
        if column != naming and (reason != "empty" or grid.name(column))
    ]
    if skipped:
        source.reading.skipped_columns += skipped
        shown = listed([quoted(own.name) if own.name else f"column {own.position}" for own in skipped])
        source.warn(
            "columns_skipped",
            f"Left out {counted(len(skipped), 'column')} that hold no observation: {shown}.",
        )
    unwanted = _excluded(grid, names or [], source)
    kept = [
        column for column in range(grid.matrix.shape[1]) if column not in aside and column not in unwanted
    ]
    if not kept:
        raise InputError("no_numbers", "No column holds an observation. Check `transposed` and `separator`.")
    bare = grid.bare and naming is None
    return replace(grid.columns(kept).turned(names and list(names)), index=frozenset(header), bare=bare)


def _excluded(grid: Grid, variables: list[str], source: Source) -> set[int]:
    """`exclude` may name the file's columns too. Those entries are used up here."""
    own = {grid.name(column) for column in range(grid.matrix.shape[1])} - set(variables) - {""}
    named = {entry for entry in entries(source.options.exclude) if entry in own and not entry.isdigit()}
    if named:
        parts = [[e] if e in variables or e in named else e.split(",") for e in source.options.exclude or ()]
        rest = [part for entry in parts for part in entry if part.strip() not in named]
        source.options = replace(source.options, exclude=rest)
    return {column for column in range(grid.matrix.shape[1]) if grid.name(column) in named}


def _annotation(grid: Grid, header: set[int], source: Source) -> dict[int, Reason]:
    (n_rows, width), answers = grid.matrix.shape, Answers(source.options)
    if grid.bare and not grid.tallies and grid.label_column is None:
        return {}
    n_words = np.zeros(n_rows, np.int64)
    for own in grid.tallies.values():
        n_words[own.rows] += 1
    # A row of words describes the observations, and says nothing of a column's own kind.
    values = ~((n_words > 1) & np.isnan(np.fmax.reduce(grid.matrix, axis=1)))
    values = values if values.any() else ~values
    values[list(header)] = False
    counts, aside = Extent.of(grid.matrix).counts, dict[int, Reason]()
    for column in range(width):
        tally = (whole := grid.tallies.get(column)) and whole.only(values[whole.rows])
        words = tally.words(MOST_STEPS) if tally and tally.n_words else {}
        n_numbers = counts[column] - sum(not np.isnan(grid.matrix[at, column]) for at in header)
        if (
            tally
            and tally.n_words > n_numbers
            and (words is None or not all(word in answers for word in words.values()))
        ):
            aside[column] = "text"
        elif not n_numbers and not words:
            aside[column] = "empty"
        elif column in grid.index or column == grid.label_column:
            aside[column] = "row_names"
    for column in _numeric_annotation(grid, values, aside, source):
        aside.setdefault(column, "annotation")
    return aside


def _numeric_annotation(grid: Grid, rows: Bools, aside: dict[int, Reason], source: Source) -> list[int]:
    numeric = [column for column in range(grid.matrix.shape[1]) if column not in aside]
    # A few columns of numbers that stand before one of text are annotation too.
    early = numeric[min(len(numeric) // 4, MOST_NUMERIC_ANNOTATION)] if numeric else 0
    last_text = max((k for k, reason in aside.items() if reason == "text" and k < early), default=0)
    found, identifiers = annotation_columns(grid), []
    for column in numeric:
        name = name_words(grid.name(column))
        if (
            column < last_text
            or ABOUT_VARIABLES.fullmatch(name)
            or FEATURE.fullmatch(name)
            or ROW_NAMES.fullmatch(name)
        ):
            found.add(column)
        elif IDENTIFIER.fullmatch(name) and are_whole(grid.matrix[rows, column]):
            identifiers.append(column)
    leftmost = numeric and all(k > numeric[0] or reason == "empty" for k, reason in aside.items())
    if leftmost and source.options.header != "false" and _is_index(grid, rows, numeric):
        found.add(numeric[0])
    # Where every sample is called ID 1, ID 2 and so on, none of them is an identifier.
    return sorted(found.union(identifiers if 4 * len(identifiers) <= len(numeric) + 3 else ()))


def _is_index(grid: Grid, rows: Bools, numeric: list[int]) -> bool:
    """Whether the first of these columns numbers the variables: distinct, whole, and unlike the others."""
    first, next_ones = grid.matrix[rows, numeric[0]], grid.matrix[:, numeric[1:4]][rows]
    if not (are_whole(first) and len(np.unique(first)) == len(first)):
        return False
    own, *stems = (re.sub(r"\d+", "0", grid.name(column)) for column in numeric[:HEAD_ROWS])
    if grid.names and (not own or ("0" not in own and all("0" in stem for stem in stems))):
        return True
    rising = len(first) >= FEWEST_COUNTED and (np.diff(first) > 0).all()
    if rising and not (np.diff(next_ones, axis=0) >= 0).all(axis=0).any():
        return grid.names is None or own not in stems
    return len(first) > 2 and not are_whole(next_ones.ravel())


def _naming_column(grid: Grid, aside: dict[int, Reason], header: set[int], source: Source) -> int | None:
    """The first that is set aside, unless it merely counts the rows and a column of names follows."""
    columns = [column for column, reason in sorted(aside.items()) if reason != "empty"]
    columns = [
        column
        for column in columns
        if not ABOUT_VARIABLES.fullmatch(name_words(grid.name(column))) or column == columns[0] == 0
    ]
    if not columns or source.options.header == "false":
        return None
    first = grid.matrix[max(header, default=-1) + 1 :, columns[0]]
    is_counter = len(first) > 1 and first[0] in (0, 1) and counts_rows(first)
    columns[1:] = sorted(columns[1:], key=lambda column: -len(set(grid.texts(column))))
    if source.options.header is None and (is_counter or not _are_distinct(grid.texts(columns[0]))):
        named = (
            k
            for k in columns[1:]
            if aside[k] == "text" and (is_counter or FEATURE.fullmatch(name_words(grid.name(k))))
        )
        return next((k for k in named if is_counter or _are_distinct(grid.texts(k))), columns[0])
    return columns[0]


def _are_distinct(names: list[str]) -> bool:
    return len(set(names)) == len(names)
