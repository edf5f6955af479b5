"""Separate a table's rows from the titles, comments and totals around them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dcggm.readers.sheets.header import is_comment
from dcggm.readers.sheets.layout import Layout
from dcggm.readers.sheets.sheet import Row
from dcggm.readers.source import Source
from dcggm.readers.text.cells import filled, is_number, is_word
from dcggm.support.wording import LONGEST_LIST, counted, listed, quoted

TOTALS = frozenset(
    {"total", "totals", "grand total", "sum", "mean", "average", "median", "summe", "gesamt", "mittelwert"}
)
# Max is also a person and SD a state, so these count only below a total.
FURTHER_TOTALS = TOTALS | {"sd", "std", "stdev", "variance", "min", "max", "n", "count"}
LONGEST_FOOTER = 100


@dataclass
class Skipped:
    """Rows that held something and were not used."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, row: Row) -> None:
        self.count += 1
        if len(self.examples) < LONGEST_LIST:
            self.examples.append(f"row {row[0]} ({quoted(' '.join(filled(row[1])[:8]))})")

    def report(self, source: Source) -> None:
        source.reading.skipped_rows += self.count
        if self.count:
            source.warn(
                "rows_skipped",
                f"Skipped {counted(self.count, 'row')} as title, comment or total: "
                f"{listed(self.examples, self.count)}. If the table starts elsewhere, set `header`.",
            )


def body_rows(rows: Iterable[Row], layout: Layout, skipped: Skipped) -> Iterator[Row]:
    """The table's own rows. One that looks like a footer is held back until more data follows it."""
    header_number, header = layout.header or (0, None)
    names = frozenset(layout.names or ())
    held: list[Row] = []
    for row in rows:
        number, cells = row
        first = (cells[0] if cells else "") or next(filter(None, cells), "")
        if (
            first[-1:].isdigit()
            and first[0] in "-0123456789"
            and len(cells) > 1
            and number >= layout.first_row
        ):
            footer = False
        elif number == header_number or not "".join(cells).strip():
            continue
        elif number < layout.first_row or cells == header or _is_comment_line(cells, layout):
            skipped.add(row)
            continue
        else:
            footer = first not in names and _could_be_footer(first, cells, layout, bool(held))
        if footer and len(held) < LONGEST_FOOTER:
            held.append(row)
            continue
        if held:
            yield from held
            held.clear()
        yield row
    for row in held:
        skipped.add(row)


def _is_comment_line(cells: list[str], layout: Layout) -> bool:
    """A full row of numbers after #17 is an observation with an identifier."""
    return is_comment(cells) and (len(cells) < layout.width or not is_number(cells[1 % len(cells)]))


def _could_be_footer(first: str, cells: list[str], layout: Layout, below_another: bool) -> bool:
    if first.strip(" :").lower() in (FURTHER_TOTALS if below_another else TOTALS):
        return not layout.rows_are_variables
    if len(cells) >= layout.width > 1 and cells[layout.width - 1][-1:].isdigit():
        return False
    texts = filled(cells)
    wordy = sum(map(is_word, texts)) > sum(map(is_number, texts))
    if len(texts) > 1 and len(cells) == layout.width:
        return wordy and 2 * len(texts) <= layout.width and not any(map(is_number, texts))
    return wordy and is_word(first)
