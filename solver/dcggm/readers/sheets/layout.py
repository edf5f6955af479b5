"""Where the table lies in a sheet: its names, its first row and its width."""

import re
from dataclasses import dataclass
from statistics import median_high, mode

from dcggm.errors import InputError
from dcggm.readers.sheets.header import Head, best_names, is_comment
from dcggm.readers.sheets.multi_index import joined_names
from dcggm.readers.sheets.sheet import Row, Sheet
from dcggm.readers.sheets.tiers import name_tiers
from dcggm.readers.source import Source
from dcggm.readers.text.cells import filled, is_number, is_word, reach
from dcggm.roles.names import FEATURE, name_words


@dataclass(frozen=True, kw_only=True)
class Layout:
    width: int
    first_row: int = 0
    header: tuple[Row, ...] = ()
    """The rows that gave the names."""
    under_header: tuple[list[str], ...] = ()
    """Units and descriptions, which come again wherever the header does."""
    names: list[str] | None = None
    label_column: int | None = None
    text_columns: frozenset[int] = frozenset()
    transposed: bool = False
    rows_are_variables: bool = False
    """Then a row labelled Total may be a variable too."""
    last_row: int = 0
    """Up to this one, the caller says that rows are observations."""
    marks: frozenset[str] = frozenset()
    """Those of a table of nothing but tick boxes, whose rows may be blank."""


def header_rows(source: Source) -> list[int]:
    """Those that `header` gives by number."""
    numbers = [int(number) for number in re.findall(r"\d+", source.options.header or "")]
    return numbers and list(range(min(numbers), min(max(numbers), min(numbers) + 9) + 1))


def find_layout(sheet: Sheet, head: Head, source: Source) -> Layout:
    header = _choose_header(head, source)
    if header is None:
        first_row = next((number for number, cells in head.rows if head.could_be_data(cells)), 0)
        return Layout(
            width=_width_without_header(sheet, head, source),
            first_row=first_row,
            label_column=head.label_column,
            text_columns=head.text_columns,
            rows_are_variables=source.options.kind == "covariance",
        )
    asked = [number for number in header_rows(source) if number in head.typed]
    tiers = [(number, head.typed[number]) for number in asked or name_tiers(header[0], head)]
    if source.options.header is None:
        _warn_of_choice(header, [number for number, _ in tiers], head, source)
    source.reading.header_row = tiers[0][0]
    first_row = _first_row_below(tiers[-1][0], head)
    body = [cells for number, cells in head.rows if number >= first_row and not is_comment(cells)]
    names = tiers[0][1] if len(tiers) == 1 else joined_names([cells for _, cells in tiers], head.numeric)
    if head.levels and head.levels.n_labels and len(tiers) > 1 and head.values(tiers[-1][1]):
        # Beside each level stands its own name, which is not that of the index.
        names[0] = "" if all(cells[0] for _, cells in tiers) else names[0]
    names = _aligned_names((header[0], names), body, sheet)
    width = max(reach(names), median_high(map(reach, body)) if body else 0)
    return Layout(
        width=width,
        first_row=first_row,
        header=tuple(tiers),
        under_header=tuple(cells for at, cells in head.typed.items() if tiers[-1][0] < at < first_row),
        names=(names + [""] * width)[:width],
        label_column=head.label_column,
        text_columns=head.text_columns,
    )


def transposed_layout(sheet: Sheet, head: Head, source: Source) -> Layout:
    """Each row is a variable. Those that describe the observations, the header too, are set aside later."""
    width = max(map(reach, head.typical))
    wide = [row for row in head.rows if len(filled(row[1])) > max(1, (width - head.first_column) // 3)]
    first_row = wide[0][0] if wide else 0
    header = _observations_header(head, wide)
    names = None
    if header:
        cells = head.typed[header[0]]
        names = ["", *cells] if len(cells) == width - 1 and not sheet.padded else cells
        names, width = (names + [""] * width)[: max(width, reach(names))], max(width, reach(names))
        source.reading.header_row = header[0]
    forced = {None: head.label_column, "false": None}
    return Layout(
        width=width,
        first_row=first_row,
        header=((header[0], head.typed[header[0]]),) if header else (),
        names=names,
        label_column=forced.get(source.options.header, head.first_column),
        text_columns=head.text_columns,
        transposed=True,
        rows_are_variables=True,
    )


def _observations_header(head: Head, wide: list[Row]) -> Row | None:
    """Unlike a row of groups or conditions, it gives each observation its own name."""
    if head.name_rows:
        return max(head.name_rows, key=lambda row: len(set(head.values(row[1]))))
    if len(wide) < 2:
        return None
    cells, values = wide[0][1], head.values(wide[0][1])
    corner = name_words(cells[head.first_column]) if head.first_column < len(cells) else ""
    named = len(set(values)) == len(values) and (not corner or FEATURE.fullmatch(corner))
    return wide[0] if named or head.has_numbers_for_names(cells, [own for _, own in wide[1:]]) else None


def _choose_header(head: Head, source: Source) -> Row | None:
    asked = source.options.header
    if asked == "false":
        return None
    if numbers := header_rows(source):
        for row in head.rows:
            if row[0] == numbers[0]:
                return row
        raise InputError(
            "invalid_header", f"Row {asked} is blank or too far down to be the header. Correct `header`."
        )
    if candidates := head.name_rows:
        return best_names(candidates, max(map(reach, head.typical)) - head.first_column)
    rows = [row for row in head.rows if head.could_be_data(row[1])]
    if asked or not rows:
        return next(iter(rows), None)
    if head.has_numbers_for_names(rows[0][1], [cells for _, cells in rows[1:]]):
        source.warn(
            "ambiguous_header",
            f"Row {rows[0][0]} holds numbers, but they look like labels and were taken as the names. "
            "If they are values, set `header` to false.",
            header="false",
        )
        return rows[0]
    source.warn(
        "no_header",
        f"No row of column names was found, so row {rows[0][0]} was read as values. "
        "If it holds the names, set `header` to true.",
        header="true",
    )
    return None


def _warn_of_choice(header: Row, tiers: list[int], head: Head, source: Source) -> None:
    rivals = [row for row in head.name_rows if row[0] not in tiers and not is_comment(row[1])]
    if len(tiers) > 1:
        source.warn(
            "headers_joined",
            f"The names in rows {tiers[0]} to {tiers[-1]} were joined. "
            "To use one row, give its number as `header`.",
        )
    elif rival := next((row for row in rivals if row[1] != header[1]), None):
        source.warn(
            "ambiguous_header",
            f"Rows {header[0]} and {rival[0]} could both hold the names, and row {header[0]} was used. "
            f"If that is wrong, set `header` to {rival[0]}.",
            header=str(rival[0]),
        )


def _first_row_below(header: int, head: Head) -> int:
    """Pass over units and descriptions between the names and the values."""
    first_row = header + 1
    for number, cells in head.rows:
        if number > header:
            values = head.values(cells)
            dashes = all(cell.strip() in ("-", "–", "—") for cell in filled(cells))
            if any(map(is_number, values)) or (sum(map(is_word, values)) < 2 and not dashes):
                break
            first_row = number + 1
    return first_row


def _aligned_names(header: Row, body: list[list[str]], sheet: Sheet) -> list[str]:
    """The names, each over its own column."""
    names = _without_comment_sign(header[1], body)
    if sheet.padded or not body:
        return names
    labels = [cells[0] for cells in body]
    if len(labels) > 1 and labels[:3] == names[: len(labels[:3])]:
        return ["", *names]
    if mode(map(len, body)) <= len(names) or median_high(map(reach, body)) <= reach(names):
        return names
    labels = [cells[0] for cells in body if len(cells) == len(names) + 1]
    distinct = len(set(labels)) == len(labels) > len(body) / 2
    if distinct and all(label.isdigit() or is_word(label) for label in labels):
        return ["", *names]  # R writes no name over its row names.
    raise InputError(
        "ragged",
        f"Row {header[0]} has {reach(names)} names but the rows below it have {mode(map(len, body))} cells. "
        "Name every column and put quotes around cells that hold the separator, "
        "or set `header` or `separator`.",
    )


def _without_comment_sign(names: list[str], body: list[list[str]]) -> list[str]:
    """NumPy writes its header as a comment. A name such as '# of visits' keeps its sign."""
    if names[0] == "#" and body and len(names) > len(body[0]):
        return names[1:]
    if names[0].startswith("# ") and not names[0].startswith("# of "):
        return [names[0][2:], *names[1:]]
    return names


def _width_without_header(sheet: Sheet, head: Head, source: Source) -> int:
    if source.options.kind == "covariance":  # The longest row of a triangle may be its last.
        return max((reach(cells) for _, cells in sheet.rows() if head.could_be_data(cells)), default=1)
    return max(map(reach, head.typical)) if sheet.padded else mode(map(len, head.typical))
