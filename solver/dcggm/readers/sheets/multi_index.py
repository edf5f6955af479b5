"""The header that pandas writes for a MultiIndex. Its levels may be numbers, and then look like values."""

from itertools import groupby
from math import prod
from typing import NamedTuple

from dcggm.readers.sheets.sheet import Row
from dcggm.readers.text.cells import (
    Meaning,
    filled,
    has_digit,
    interpret,
    is_number,
    is_word,
    reach,
    rough_value,
)

MOST_TIERS = 4
MOST_LABEL_COLUMNS = 3
# So many rows below a header show what the labels and the values are like.
ROWS_SEEN = 5


class Levels(NamedTuple):
    rows: list[int]
    """Their numbers, with that of the row that names the index."""
    n_labels: int
    """The columns of the index."""


def find_levels(rows: list[Row], *, by_numbers: bool) -> Levels | None:
    """The first rows, if some are numbers and only together they name each column."""
    top = next((at for at, (_, cells) in enumerate(rows) if len(filled(cells)) > 1), len(rows))
    rows = rows[top : top + MOST_TIERS + ROWS_SEEN]
    width = max((reach(cells) for _, cells in rows), default=0)
    lines = [(cells + [""] * width)[:width] for _, cells in rows]
    for n_labels in range(min(MOST_LABEL_COLUMNS + 1, width - 1)):
        if depth := _depth(lines, n_labels, by_numbers=by_numbers):
            return Levels([number for number, _ in rows[:depth]], n_labels)
    return None


def _depth(lines: list[list[str]], n_labels: int, *, by_numbers: bool) -> int:
    """The number of header rows, or 0."""
    tiers = [cells[n_labels:] for cells in lines]
    depths = range(1, min(MOST_TIERS + 1, len(lines) - 1))
    if not (least := next((depth for depth in depths if _names_all(tiers[:depth])), 0)):
        return 0
    # A level's name beside the header is unlike the dates or numbered labels further down.
    unlike = [n_labels > 0 and _is_corner(cells[:n_labels], lines[-1][:n_labels]) for cells in lines]
    # The row that names the index ends the header, even below levels that the names do not need.
    end = next((at for at in range(least, depths.stop) if not (unlike[at] and filled(tiers[at]))), least)
    index_named = unlike[end] and not filled(tiers[end]) and all(unlike[:end])
    depth = end if index_named else least
    levels, numeric = tiers[:depth], [_is_numeric(cells) for cells in tiers[:depth]]
    if depth == 1 or [cells[0] and is_number(cells[0]) for cells in levels] != numeric:
        return 0
    if not any(numeric):  # Words show themselves, but an index of numbers or of several columns does not.
        hidden = n_labels > 1 or is_number(lines[-1][0])
        return depth + index_named if hidden and all(unlike[:depth]) and _is_crossed(levels) else 0
    if index_named or not numeric[-1]:
        titled = _names_all(levels[-1:]) and 2 * len(filled(levels[0])) <= len(levels[0])
        return 0 if titled and not index_named else depth + index_named
    if all(numeric) and not by_numbers:
        return 0
    if all(unlike[:depth]):
        groups = [name for name, _ in groupby(own[0] for own in _filled_in(levels))]
        return (
            depth if _is_crossed(levels) or len(set(groups)) == len(groups) <= 2 * len(levels[0]) / 3 else 0
        )
    measured = all(any(rough_value(cell) % 1 > 0 for cell in cells) for cells in tiers[depth:])
    return depth if _is_crossed(levels) and (measured or not all(numeric)) else 0


def _is_crossed(tiers: list[list[str]]) -> bool:
    """Whether there is a column for each combination of the levels."""
    sizes = [len(set(level)) for level in zip(*_filled_in(tiers), strict=True)]
    return min(sizes) > 1 and prod(sizes) == len(tiers[0])


def _is_corner(cells: list[str], labels: list[str]) -> bool:
    numbered = any(has_digit(cell) and not cell.lower().startswith("level") for cell in cells)
    return bool(filled(labels)) and (not filled(cells) or (any(map(has_digit, labels)) and not numbered))


def _is_numeric(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) > sum(map(is_word, cells))


def _names_all(tiers: list[list[str]]) -> bool:
    return len(set(_filled_in(tiers))) == len(tiers[0])


def _filled_in(tiers: list[list[str]]) -> list[tuple[str, ...]]:
    """Each column's name at every level. A group's name holds up to the next, as a merged cell does."""
    columns, groups = [], [""] * len(tiers)
    for parts in zip(*tiers, strict=True):
        top = next((tier for tier, part in enumerate(parts) if part), len(parts))
        groups[top:] = parts[top:]
        columns.append(tuple(groups))
    return columns


def names_the_index(cells: list[str]) -> bool:
    """A row with nothing but a name above the row labels, which is unlike those labels."""
    if len(filled(cells)) != 1 or interpret(cells[0], ".")[0] is not Meaning.WORD:
        return False
    return not has_digit(cells[0])


def joined_names(tiers: list[list[str]], numeric: list[int]) -> list[str]:
    """A group's name holds up to the next, as a merged cell does. Row labels take the lowest name."""
    width = max(map(len, tiers))
    rows = [[cell.strip() for cell in cells] + [""] * (width - len(cells)) for cells in tiers]
    start = next((column for column in numeric if len(filled(rows[-1])) > 1 or column), 0)
    labels = [next(filter(None, reversed(parts)), "") for parts in zip(*rows, strict=True)]
    columns = _filled_in([cells[start:] for cells in rows])
    return labels[:start] + [
        label and " ".join(filter(None, parts)) for label, parts in zip(labels[start:], columns, strict=True)
    ]
