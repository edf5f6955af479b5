"""Tell variables from the identifiers, dates and text beside them."""

import re

import numpy as np

from dcggm.arrays import Floats
from dcggm.readers.grid import Grid
from dcggm.readers.source import Reason
from dcggm.readers.tallies import NOT_NUMBERS, Tally
from dcggm.readers.text.answers import BOUND
from dcggm.readers.text.cells import Meaning
from dcggm.roles.names import IDENTIFIER, name_words

ROW_NAMES = re.compile(r"unnamed 0( \d+)?|row ?names?|index level \d+")
# These may also name a measurement, so they count only where no value repeats.
SERIAL = re.compile(r"no|nr|num|number|index|idx|row|case|obs|record|sample|code|key|pid|uid|seqn|.* (no|nr)")
GENE = re.compile(r"geneid|entrez( gene)?|entrezid")
DATE = re.compile(r"(.* )?(date|datetime|timestamp|datum)|date of .*")
CLOCK = re.compile(r"time|year|month|week|day")
# The counters of a diary study, which start again for each person or day.
OCCASION = re.compile(r"(day|time|trial|visit|wave|session) ?(no|nr|num|number)|beep ?(no|nr|num|number)?")
# Fewer rows than this can count upwards by chance.
FEWEST_COUNTED = 10
VARIED_WORDS = 3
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
        n_numbers += tally.counts[Meaning.WRONG_MARK]
        if n_numbers * 20 >= tally.n_words and (n_numbers * 2 >= tally.n_words or not _is_varied(tally)):
            return None
        return "date" if 2 * tally.counts[Meaning.DATE] > tally.n_words else "text"
    if grid.bare or n_numbers == 0:
        return None
    values = grid.matrix[:, column]
    if leftmost and grid.transposed and len(values) > 2 and counts_rows(values):
        return "row_names"  # the file's header row, which numbers the observations
    return _numeric_role(values, name, over_row_names)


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


def _numeric_role(values: Floats, name: str, over_row_names: bool) -> Reason | None:
    if over_row_names and (name or are_whole(values) or _rise(values)):
        return "row_names"
    if DATE.fullmatch(name) and np.nanmin(values) > 10_000:  # 20240131, or days or seconds since an epoch
        return "date"
    if CLOCK.fullmatch(name) and len(values) >= FEWEST_COUNTED and _rise(values):
        return "date"
    if OCCASION.fullmatch(name) and are_whole(values):
        return "date"
    if IDENTIFIER.fullmatch(name) and are_whole(values):
        return "identifier"
    if (
        (SERIAL.fullmatch(name) or GENE.fullmatch(name))
        and are_whole(values)
        and len(np.unique(values)) == len(values)
    ):
        return "identifier"
    return "identifier" if len(values) >= FEWEST_COUNTED and counts_rows(values) else None


def could_number_rows(values: Floats) -> bool:
    """True of serial numbers with gaps, but also of a count by which the rows are sorted."""
    return len(values) >= 2 * FEWEST_COUNTED and are_whole(values) and _rise(values)


def counts_rows(values: Floats) -> bool:
    return bool(values[-1] == values[0] + len(values) - 1 and (values[1:] == values[:-1] + 1).all())


def are_whole(values: Floats) -> bool:
    return not (values != np.floor(values))[~np.isnan(values)].any()


def _rise(values: Floats) -> bool:
    return bool((values[1:] > values[:-1]).all())
