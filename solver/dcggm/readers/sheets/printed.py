"""Correlation tables as papers and SPSS print them, found by the shape of their triangle."""

import math
import re
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from dcggm.arrays import Floats
from dcggm.readers.grid import Grid
from dcggm.readers.sheets.sheet import Row, Sheet
from dcggm.readers.source import Source
from dcggm.readers.text.cells import bare, filled, is_number, reach, rough_value
from dcggm.support.wording import counted

MOST_VARIABLES = 200
MOST_COLUMNS_BEFORE = 14
MOST_SUMMARIES = 8
# A long table is given up if this many rows and columns do not start a triangle.
CORNER = 40
# A number, its stars or footnote letters, and perhaps a p-value or an interval in brackets.
ENTRY = re.compile(
    r"(?P<open>[(\[])?(?P<number>[-+]? ?(?:\d*[.,])?\d+(?:e-\d+)?)[)\]]?"
    r"(?P<marks>(?:[\s,^]*(?:[*∗⁎†‡+]+|n\.?s\.?|[a-d]\b))*(?:\s*[(\[].*)?)",
    re.DOTALL,
)
NEARLY_ZERO = re.compile(r"<\s*0?[.,]0+[15]\**")
NOTHING = re.compile(r"|-{1,3}|[.x_]|na|nan|\.[a-d]")
NUMBERING = re.compile(r"\(?(\d{1,3})(?:[.):]+\s*|\s+-\s+|\s+|$)")
COEFFICIENT = re.compile(
    r"(pearson|spearman|kendall)('?s)?[ _]?(correlation|r|rho|tau[ _]?b?)?|correlation( coefficient)?"
)
COUNT = re.compile(r"(valid )?n( of cases)?|obs\w*|sample size")
MEAN = re.compile(r"m|means?")
DEVIATION = re.compile(r"s\.?d\.?s?|std.*|standard dev.*")
SUMMARY = re.compile(
    rf"{MEAN.pattern}|{DEVIATION.pattern}|α|ω|.*alpha.*|omega|reliab.*|skew.*|kurt.*|range|min\w*|max\w*"
    rf"|median|mdn|variance|ave|cr|p|p.value|sig.*|df|.*\bci\b.*|covariance|sum of squares.*|{COUNT.pattern}"
)
STATED_COUNT = re.compile(r"\b[Nn]s?\s*=\s*(\d{1,3}(?:,\d{3})+|\d{1,9})\b")
DIAGONAL_NOTE = re.compile(r"(?i)(?=.*diagonal).*?(reliab|alpha|α|consistenc|\bAVE\b|standard dev|\bSDs?\b)")


class Line(NamedTuple):
    number: int
    words: list[str]
    """The cells of text before its values."""
    cells: list[str]


class Found(NamedTuple):
    lines: list[Line]
    offset: int
    matrix: Floats
    headed: bool
    """The columns are headed by the rows' names or numbers."""


def printed_matrix(sheet: Sheet, head: list[Row], source: Source) -> tuple[Grid, int | None] | None:
    """The matrix, and the row at which another table starts. A plain matrix is left to be read as usual."""
    width = max((reach(cells) for _, cells in head), default=0)
    if source.options.kind == "data" or not 2 < width <= MOST_VARIABLES + MOST_COLUMNS_BEFORE:
        return None
    rows, most, spaced = head, 6 * width + 30, source.reading.separator == " "
    if len(head) > CORNER:
        header, lines, *_ = _sort_rows([(number, cells[:CORNER]) for number, cells in head[:CORNER]], spaced)
        if not any(_find(own[:3], header) for own in _variable_lines(lines, [])):
            return None
        rows = list(islice((row for row in sheet.below(head[0][0]).rows() if reach(row[1])), most))
    header, lines, notes, following = _sort_rows(rows[:most], spaced)
    header = [] if spaced else header  # Its names are then not above their columns.
    if len(rows) >= most and following is None:
        return None
    found = next(filter(None, (_find(own, header) for own in _variable_lines(lines, header))), None)
    if found is None:
        return None
    size = len(found.lines)
    names = _names(found.lines)
    if _lacks_a_variable(found, names, lines, header):
        return None
    n_samples, least = _count(found, lines, header, notes)
    own = [line.cells[found.offset : found.offset + size] for line in found.lines]
    plain = len(lines) == size and width <= found.offset + size == size + 1 and n_samples is None
    plain = plain and all(is_number(cell) and "(" not in cell for cells in own for cell in filled(cells))
    plain = plain and names == [line.words[-1] for line in found.lines]
    if plain and (source.options.kind or filled(header)[-size:] == names):
        return None
    matrix, diagonal = found.matrix, found.matrix.diagonal().copy()
    # Without stars or summaries, a diagonal of high values is likelier to hold variances.
    from_paper = any("*" in cell for cells in own for cell in cells) or any(
        map(MEAN.fullmatch, map(bare, header))
    )
    reliabilities = from_paper and (diagonal < 1).any() and ((diagonal >= 0.5) & (diagonal <= 1)).all()
    blank = np.isnan(diagonal).any() and not (np.abs(matrix) > 1).any()
    if reliabilities or blank or any(map(DIAGONAL_NOTE.match, notes)):
        np.fill_diagonal(matrix, 1)
        source.warn(
            "diagonal_filled",
            "The diagonal holds dashes, reliabilities or nothing, so the values were taken as correlations "
            "and it was set to 1. If they are covariances, give the matrix alone, with its variances.",
        )
    counted_as = f", from {'at least ' * least}{counted(n_samples, 'row')}" if n_samples else ""
    source.warn(
        "read_as_covariance",
        f"The file was read as a printed table of correlations among {size} variables{counted_as}. Stars, "
        "means, standard deviations and significance were not used. If its rows are observations, set `kind` "
        "to data.",
    )
    numbers = [line.number for line in found.lines]
    grid = Grid(matrix=matrix, names=names, row_numbers=numbers, kind="covariance", n_samples=n_samples)
    return grid, following


def _lacks_a_variable(found: Found, names: list[str], lines: list[Line], header: list[str]) -> bool:
    """A fault in one row must not leave the others to pass for the whole table."""
    titles, size = [title.strip() for title in header], len(names)
    if any(_heads(title, size, "\0") for title in titles[found.offset + size :][:1]):
        return True
    labels = {word.strip() for line in lines for word in line.words} - set(names)
    beside = titles[: found.offset] + titles[found.offset + size :]
    return any(title in labels and not SUMMARY.fullmatch(bare(title)) for title in beside)


def _entry(cell: str) -> tuple[float, bool] | None:
    """A cell's value, NaN for a dash or a blank, and whether it is in brackets. None for a word."""
    text = bare(cell)
    if NOTHING.fullmatch(text):
        return math.nan, False
    found = ENTRY.fullmatch("0" if NEARLY_ZERO.fullmatch(text) else text)
    return (float(found["number"].replace(",", ".").replace(" ", "")), bool(found["open"])) if found else None


def _sort_rows(rows: list[Row], spaced: bool) -> tuple[list[str], list[Line], list[str], int | None]:
    """The header, the labelled rows of values, the titles and notes, and where another table starts."""
    header: list[str] = []
    lines: list[Line] = []
    notes: list[str] = []
    since_values = None
    for number, cells in rows:
        cells = _rejoined(cells) if spaced else cells
        start = next((k for k, cell in enumerate(cells[:3]) if _is_label(cell)), len(cells))
        further = takewhile(lambda cell: _entry(cell) is None, filled(cells[start + 1 : start + 3]))
        words = [*cells[start : start + 1], *further]
        rest = filled(cells[start:])[len(words) :]
        entries = [entry for cell in rest if (entry := _entry(cell))]
        counting = len(entries) > 1 and [value for value, _ in entries[:2]] in ([1, 2], [2, 3])
        is_header = len(filled(cells)) > 2 and (
            (counting and all(a[0] + 1 == b[0] for a, b in pairwise(entries)))
            or 2 * len(entries) < len(rest)
            or (not rest and len(words) > 2)
        )
        note = (
            bool(words)
            and re.match(r"notes?\b|[*†]|table [a-z]?\d", " ".join(filled(cells)).lower()) is not None
        )
        if not note and not lines and (is_header or (not words and not header)):
            header = cells
        elif not note and is_header and len(lines) > 2 and len(filled(cells)) >= len(filled(header)) / 2:
            return header, lines, notes, since_values or number
        elif words and not note and (entries or (header and not lines)):
            lines.append(Line(number, words, cells))
            since_values = None
        elif words or note:
            notes.append(" ".join(filled(cells)))
            since_values = since_values or (None if note else number)
            if len(filled(cells)) == 1 and lines and not note and len(cells[start % len(cells)]) < 60:
                lines.append(Line(-number, words, cells))
    return header, lines, notes, None


def _is_label(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and (cell.strip().isalpha() or _entry(cell) is None)


def _rejoined(cells: list[str]) -> list[str]:
    """Spaces cut a name of several words into several cells."""
    start = 1 if cells and NUMBERING.fullmatch(cells[0]) else 0
    end = start + sum(1 for _ in takewhile(_is_label, cells[start:]))
    return [" ".join(cells[:end]), *cells[end:]] if end > start else cells


def _variable_lines(lines: list[Line], header: list[str]) -> list[list[Line]]:
    """The likely choices of one row for each variable. M or N may be a variable's name, or a summary's."""
    coefficients = [line for line in lines if COEFFICIENT.fullmatch(bare(line.words[-1]))]
    if not coefficients and lines and len(lines[0].words) > 1:  # SPSS in another language
        coefficients = [line for line in lines if line.words[-1] == lines[0].words[-1]]
    if len(coefficients) > 1:  # each variable has further rows, for significance and the like
        names, current = {}, ""
        for line in lines:
            current = line.words[-2] if len(line.words) > 1 else current
            names[line.number] = current
        return [[line._replace(words=[names[line.number]]) for line in coefficients]]
    full = [line for line in lines if line.number > 0]
    labels = [bare(line.words[-1]) for line in full]
    for index, (first, second) in enumerate(pairwise(labels)):
        if MEAN.fullmatch(first) and DEVIATION.fullmatch(second):  # Together, they are surely no variables.
            del full[index : index + 2], labels[index : index + 2]
            break
    summary = [SUMMARY.fullmatch(label) is not None for label in labels]
    above, below = (min(sum(takewhile(bool, own)), MOST_SUMMARIES) for own in (summary, summary[::-1]))
    choices = [full[top : len(full) - bottom] for top in range(above + 1) for bottom in range(below + 1)]
    choices.append([line for line, aside in zip(full, summary, strict=True) if not aside])
    # A first row without values is a subheading, or the first variable of a lower triangle.
    choices += [own[1:] for own in choices if own and len(filled(own[0].cells)) == 1]
    # The last variable of an upper triangle has no values in its row, and may have no row.
    bare_rows = [line._replace(number=-line.number) for line in lines if line.number < 0]
    for own in filter(None, list(choices)):
        last = [line for line in bare_rows if line.number > own[-1].number][:1]
        if (
            not last
            and header
            and _is_label(title := filled(header)[-1])
            and not SUMMARY.fullmatch(bare(title))
        ):
            last = [Line(own[-1].number + 1, [title], [])]
        choices += [own + last] * len(last)
    return sorted(choices, key=len, reverse=True)


def _find(lines: list[Line], header: list[str]) -> Found | None:
    size = len(lines)
    if not 3 <= size <= min(len(set(_names(lines))), MOST_VARIABLES):
        return None
    span = size + MOST_COLUMNS_BEFORE
    entries = [
        [_entry(cell) or (math.inf, False) for cell in (own.cells + [""] * span)[:span]] for own in lines
    ]
    values, bracketed = np.moveaxis(np.array(entries), 2, 0)
    names, titles = _names(lines), [cell.strip() for cell in header] + [""] * span
    best = None
    for offset in range(MOST_COLUMNS_BEFORE + 1):
        own = [_heads(titles[offset + k], k, names[k]) for k in range(size)]
        headed = all(own[1:-1]) and (own[0] or own[-1])
        block = values[:, offset : offset + size]
        # Brackets hold a reliability on the diagonal, and elsewhere a negative number, as in accounts.
        block = np.where(bracketed[:, offset : offset + size], -np.abs(block), block)
        np.fill_diagonal(block, np.where(bracketed.diagonal(offset), np.nan, block.diagonal()))
        # Without a column of its own, a row of reliabilities or counts would pass for the last variable.
        summary = len(names[-1]) > 1 or not names[-1].isascii() or (block[-1] > 1).any()
        if summary and not titles[offset + size - 1] and SUMMARY.fullmatch(bare(lines[-1].words[-1])):
            continue
        if not _is_matrix(block, headed, own[0], own[-1]):
            continue
        # Nor must a column of deviations pass for that of a subheading.
        title = bare(titles[offset])
        if not own[0] and len(title) > 1 and SUMMARY.fullmatch(title) and np.isfinite(block[1:, 0]).all():
            continue
        if headed or best is None:
            best = Found(lines, offset, block, headed)
            if headed:
                break
    return best


def _heads(title: str, index: int, name: str) -> bool:
    numbering = NUMBERING.match(title)
    return title == name or (numbering is not None and int(numbering[1]) == index + 1)


def _is_matrix(block: Floats, headed: bool, first_headed: bool, last_headed: bool) -> bool:
    """Blanks a first or last column that the table leaves out, having no more than its diagonal to show."""
    below = np.tril_indices(len(block), -1)
    lower, upper = (np.isfinite(half[below]).all() for half in (block, block.T))
    if lower and not last_headed and np.isnan(block[:-1, :-1].T[np.tril_indices(len(block) - 1, -1)]).all():
        block[:, -1] = np.where((block[:, -1] == 1) & (np.arange(len(block)) == len(block) - 1), 1, np.nan)
    elif upper and not first_headed and np.isnan(block[1:, 1:][np.tril_indices(len(block) - 1, -1)]).all():
        block[:, 0] = np.where((block[:, 0] == 1) & (np.arange(len(block)) == 0), 1, np.nan)
    if np.isinf(block).any() or not (lower or upper):
        return False
    diagonal = block.diagonal()
    one_half = np.isnan(block[below]).all() or np.isnan(block.T[below]).all()
    mirrored = one_half or np.allclose(block, block.T, atol=0.011, equal_nan=True)
    beside = np.abs([block[below], block.T[below]])
    correlations = (np.isnan(diagonal) | (diagonal == 1)).all() and not (beside >= 1).any()
    return bool(
        (headed and (mirrored or correlations)) or (mirrored and correlations and (block % 1 > 0).any())
    )


def _names(lines: list[Line]) -> list[str]:
    labels = [line.words[-1].strip() for line in lines]
    found = [NUMBERING.match(label) for label in labels]
    if all(own and int(own[1]) == index + 1 for index, own in enumerate(found)):
        return [label[own.end() :] for label, own in zip(labels, found, strict=True) if own]
    return labels


def _count(found: Found, lines: list[Line], header: list[str], notes: list[str]) -> tuple[int | None, bool]:
    """The smallest number of observations that the table states, and whether it states others too."""
    used = {line.number for line in found.lines}
    rows = [line for line in lines if line.number not in used and COUNT.fullmatch(bare(line.words[-1]))]
    cells = [cell for line in rows for cell in line.cells]
    for column, title in enumerate(header):
        if COUNT.fullmatch(bare(title)) and not 0 <= column - found.offset < len(found.lines):
            cells += [line.cells[column] for line in found.lines if column < len(line.cells)]
    cells = [cell for cell in cells if is_number(cell)] or STATED_COUNT.findall(" ".join(notes))
    counts = {int(count) for count in map(rough_value, cells) if 1 < count < 1e15 and count % 1 == 0}
    return min(counts, default=None), len(counts) > 1
