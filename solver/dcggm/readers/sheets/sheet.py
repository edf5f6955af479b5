"""Rows of cells: the form to which text files, workbooks and JSON are all brought."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile
from typing import TypeAlias

from dcggm.readers.sheets.blocks import Block, Scanning
from dcggm.readers.text.cells import reach

Row: TypeAlias = tuple[int, list[str]]
"""A row's number as the user's editor shows it, and its cells."""

HEAD_ROWS = 300
FEWEST_HEAD_ROWS = 6
HEAD_CELLS = 30_000
# The lines above and below a GEO series matrix, which can be many and as wide as the table.
METADATA = re.compile(r'"?![A-Za-z]')


@dataclass(frozen=True, kw_only=True)
class Sheet:
    rows: Callable[[], Iterator[Row]]
    """Each call starts again at the top."""
    scan: Callable[[Scanning], Iterator[Row | Block]] | None = None
    """The same rows, most of them converted already."""
    may_hold: Callable[[str], bool] = lambda mark: True
    """False if no cell has this mark between two digits."""
    typed: bool = False
    """The file tells numbers from text."""
    padded: bool = False
    """A row that ends early is followed by empty cells, as in a workbook."""

    def below(self, number: int) -> "Sheet":
        """From this row on."""
        return replace(self, rows=lambda: dropwhile(lambda row: row[0] < number, self.rows()))

    def head(self) -> list[Row]:
        """The first rows that are not blank: enough to see the layout."""
        head: list[Row] = []
        n_cells = 0
        for row in self.rows():
            if reach(row[1]) and not METADATA.match(row[1][0]):
                head.append(row)
                n_cells += len(row[1])
                if len(head) >= HEAD_ROWS or (n_cells > HEAD_CELLS and _ends_in_table(head)):
                    break
        return head


def _ends_in_table(head: list[Row]) -> bool:
    """Whether the last few rows are alike, so that none is a title above a very wide header."""
    lengths = [len(cells) for _, cells in head[-FEWEST_HEAD_ROWS:]]
    return len(lengths) == FEWEST_HEAD_ROWS and 2 * min(lengths) > max(lengths)
