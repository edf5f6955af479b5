"""Tell variables from the identifiers, dates and text beside them."""

import re

import numpy as np

from dcggm.readers.grid import Grid
from dcggm.readers.source import Reason
from dcggm.readers.tallies import NOT_NUMBERS, Tally
from dcggm.readers.text.answers import BOUND
from dcggm.readers.text.cells import Meaning
from dcggm.roles.bookkeeping import bookkeeping, counts_rows
from dcggm.roles.names import IDENTIFIER, ROW_NAMES, name_words

VARIED_WORDS = 3
# Among answers such as 0, 1-2 and 3-5, the numbers are categories too.
BAND = re.compile(r"\d{1,3} ?(-|–|to) ?\d{1,3}")
MOST_BANDS = 20
# Where a gene lies. A length or a start is annotation only beside a chromosome or a strand.
CHROMOSOME = ("chr", "chrom", "chromosome", "seqnames", "strand")
LOCUS = frozenset((*CHROMOSOME, "start", "end", "stop", "length", "width", "pos", "position"))


def reason_to_skip(grid: Grid, column: int, n_numbers: int, leftmost: bool) -> Reason | None:
    tally = grid.tallies.get(column)
    if tally and tally.counts[Meaning.FORMULA]:
        return None  # to be refused, with the cause
    if n_numbers == 0 and not (tally and (tally.n_words or tally.counts[Meaning.WRONG_MARK])):
        return "empty"
    name = name_words(grid.name(column))
    unnamed_first = leftmost and grid.names is not None and grid.name(column) in ("", "...1")
    over_row_names = unnamed_first or ROW_NAMES.fullmatch(name) is not None
    if column in grid.index and (over_row_names or not (tally and tally.n_words)):
        return "row_names"
    if tally and tally.n_words:
        if over_row_names or IDENTIFIER.fullmatch(name):
            return "row_names" if over_row_names else "identifier"
        if len(set(filter(BAND.fullmatch, (tally.words(MOST_BANDS) or {}).values()))) > 1:
            return "text"
        n_numbers += tally.counts[Meaning.WRONG_MARK]
        if n_numbers * 20 >= tally.n_words and (n_numbers * 2 >= tally.n_words or not _is_varied(tally)):
            return None
        return "date" if 2 * tally.counts[Meaning.DATE] > tally.n_words else "text"
    if grid.bare or n_numbers == 0:
        return None
    values = grid.matrix[:, column]
    if leftmost and grid.transposed and len(values) > 2 and counts_rows(values):
        return "row_names"  # the file's header row, which numbers the observations
    return bookkeeping(values, name, over_row_names)


def _is_varied(tally: Tally) -> bool:
    """Bounds such as <0.1 do not count: they belong to measurements."""
    words: set[str] = set()
    for code in np.unique(tally.codes).tolist():
        if tally.meanings[code] in NOT_NUMBERS and not BOUND.fullmatch(text := tally.texts[code].strip()):
            words.add(text)
            if len(words) >= VARIED_WORDS:
                return True
    return False


def annotation_columns(grid: Grid) -> set[int]:
    found = {column: own for column, name in enumerate(grid.names or ()) if (own := name.lower()) in LOCUS}
    return set(found) if len(found) > 1 and set(found.values()) & set(CHROMOSOME) else set()
