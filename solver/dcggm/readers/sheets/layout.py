"""Where the table lies in a sheet: its names, its first row and its width."""

from dataclasses import dataclass
from statistics import median_high, mode

from dcggm.errors import InputError
from dcggm.readers.sheets.header import Head, best_names, is_comment
from dcggm.readers.sheets.sheet import Row, Sheet
from dcggm.readers.source import Source
from dcggm.readers.text.cells import filled, is_number, is_word, reach


@dataclass(frozen=True, kw_only=True)
class Layout:
    width: int
    first_row: int = 0
    header: Row | None = None
    names: list[str] | None = None
    label_column: int | None = None
    transposed: bool = False
    rows_are_variables: bool = False
    """Then a row labelled Total may be a variable too."""


def find_layout(sheet: Sheet, head: Head, source: Source) -> Layout:
    header = _choose_header(head, source)
    if header is None:
        first_row = next((number for number, cells in head.rows if head.could_be_data(cells)), 0)
        width = _width_without_header(sheet, head, source)
        return Layout(
            width=width,
            first_row=first_row,
            label_column=head.label_column,
            rows_are_variables=source.options.kind == "covariance",
        )
    source.reading.header_row = header[0]
    first_row = _first_row_below(header, head, source)
    body = [cells for number, cells in head.rows if number >= first_row and not is_comment(cells)]
    names = _aligned_names(header, body, sheet)
    width = max(reach(names), median_high(map(reach, body)) if body else 0)
    names = (names + [""] * width)[:width]
    return Layout(
        width=width, first_row=first_row, header=header, names=names, label_column=head.label_column
    )


def transposed_layout(head: Head, source: Source) -> Layout:
    """Each row is a variable. A row that names the observations is left out later, as any text is."""
    first_row = next((number for number, cells in head.rows if len(filled(cells)) > 1), 0)
    forced = {None: head.label_column, "false": None}
    label_column = forced.get(source.options.header, head.first_column)
    width = max(map(reach, head.typical))
    return Layout(
        width=width, first_row=first_row, label_column=label_column, transposed=True, rows_are_variables=True
    )


def _choose_header(head: Head, source: Source) -> Row | None:
    asked = source.options.header
    if asked == "false":
        return None
    if asked and asked != "true":
        for row in head.rows:
            if row[0] == int(asked):
                return row
        raise InputError(
            "invalid_header", f"Row {asked} is blank or too far down to be the header. Correct `header`."
        )
    if candidates := head.name_rows():
        return best_names(candidates, max(map(reach, head.typical)) - head.first_column)
    rows = [row for row in head.rows if head.could_be_data(row[1])]
    if asked or not rows:
        return next(iter(rows), None)
    if head.has_numbers_for_names(rows[0][1], [cells for _, cells in rows[1:]]):
        source.warn(
            "ambiguous_header",
            f"Row {rows[0][0]} holds numbers, but they look like labels and were taken as the names. "
            "If they are values, set `header` to false.",
        )
        return rows[0]
    source.warn(
        "no_header",
        f"No row of column names was found, so row {rows[0][0]} was read as values. "
        "If it holds the names, set `header` to true.",
    )
    return None


def _first_row_below(header: Row, head: Head, source: Source) -> int:
    """Pass over units and descriptions between the names and the values."""
    rivals = [row for row in head.name_rows() if row != header and not is_comment(row[1])]
    if source.options.header is None and (
        rival := next((row for row in rivals if row[1] != header[1]), None)
    ):
        source.warn(
            "ambiguous_header",
            f"Rows {header[0]} and {rival[0]} could both hold the names, and row {header[0]} was used. "
            "If that is wrong, set `header` to the right row.",
        )
    first_row = header[0] + 1
    for number, cells in head.rows:
        if number > header[0]:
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
