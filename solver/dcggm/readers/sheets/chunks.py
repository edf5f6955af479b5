"""Many lines of text at once: NumPy finds where the cells end, and PyArrow parses them."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from dcggm.arrays import Bools, Ints
from dcggm.readers.sheets.blocks import Block, Scanned, Scanning, ordinary_rows
from dcggm.readers.tallies import fill_in

NEWLINE, SPACE, QUOTE = b'\n "'
PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
COMMA_TO_POINT = bytes.maketrans(b",.", b".?")
ZERO, NINE, PLUS = b"09+"

Bytes = NDArray[np.uint8]


def scan(text: str, separator: str, scanning: Scanning) -> Scanned | None:
    """The lines that have a cell for each column. None if the quotes are unusual."""
    data = (text.replace("\t", " ") if separator == " " else text).encode()
    chars = np.frombuffer(data, np.uint8)
    ends: Any = np.flatnonzero((chars == ord(separator)) | (chars == NEWLINE)).astype(np.int32)
    if quoted := QUOTE in data:
        if (inside := _inside_quotes(chars, ends, ord(separator))) is None:
            return None
        ends = ends[~inside]
    starts: Any = np.concatenate([np.zeros(1, np.int32), ends[:-1] + 1])
    line_ends = np.flatnonzero(chars.take(ends) == NEWLINE) + 1
    if separator == " ":
        line_ends = np.cumsum(starts < ends)[line_ends - 1]
        starts, ends = starts[starts < ends], ends[starts < ends]
    elif SPACE in data:
        _trim(chars, starts, ends)
    if quoted:
        wrapped = chars.take(starts) == QUOTE
        starts, ends = starts + wrapped, ends - wrapped
    lines, starts, ends = _full_lines(line_ends, starts, ends, scanning.width)
    if not len(lines):
        return None
    return Scanned(_block(data, chars, starts, ends, scanning), lines, len(line_ends))


def _inside_quotes(chars: Bytes, ends: Any, separator: int) -> Bools | None:
    """Which separators are quoted, provided that quotes only wrap whole cells within a line."""
    quotes = np.flatnonzero(chars == QUOTE)
    beside = np.concatenate([chars[quotes[::2] - 1], chars[quotes[1::2] + 1]])
    if len(quotes) % 2 or not np.isin(beside, (separator, NEWLINE, QUOTE)).all():
        return None
    turns = np.bincount(np.searchsorted(ends, quotes), minlength=len(ends))
    inside: Bools = (np.cumsum(turns, dtype=np.uint8) & 1).astype(bool)
    return None if (chars[ends[inside]] == NEWLINE).any() else inside


def _trim(chars: Bytes, starts: Any, ends: Any) -> None:
    for edge, offset, step in ((starts, 0, 1), (ends, -1, -1)):
        padded = np.flatnonzero((chars.take(edge + offset) == SPACE) & (starts < ends))
        while len(padded):
            edge[padded] += step
            padded = padded[(chars.take(edge[padded] + offset) == SPACE) & (starts[padded] < ends[padded])]


def _full_lines(line_ends: Ints, starts: Any, ends: Any, width: int) -> tuple[Ints, Any, Any]:
    """Empty cells past the table's width are no fault."""
    lengths = np.diff(line_ends, prepend=0)
    if (lengths == width).all():
        return np.arange(len(lengths)), starts, ends
    n_filled, firsts = np.concatenate([[0], np.cumsum(starts < ends)]), line_ends - lengths
    spare = n_filled[line_ends] - n_filled[np.minimum(firsts + width, line_ends)]
    lines = np.flatnonzero((lengths >= width) & (spare == 0))
    cells = (firsts[lines, None] + np.arange(width)).ravel()
    return lines, starts[cells], ends[cells]


def _block(data: bytes, chars: Bytes, starts: Any, ends: Any, scanning: Scanning) -> Block:
    offsets = np.empty(2 * len(starts), np.int32)
    offsets[::2], offsets[1::2] = starts, ends
    filled, first, last = starts < ends, chars.take(starts), chars.take(ends - 1)
    numeric = filled & (first >= PLUS) & (first <= NINE) & (last >= ZERO) & (last <= NINE)
    numeric.reshape(-1, scanning.width)[:, list(scanning.text_columns)] = False
    spelt = data if scanning.decimal == "." else data.translate(COMMA_TO_POINT)
    cells = _strings(spelt, offsets, numeric)
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        matches = compute.match_substring_regex(cells, PLAIN_NUMBER).buffers()[1]
        numeric &= np.unpackbits(np.frombuffer(matches, np.uint8), count=len(cells), bitorder="little")[
            ::2
        ].view(bool)
        numbers = _strings(spelt, offsets, numeric).cast(pa.float64())
    values = np.frombuffer(numbers.buffers()[1], count=len(numbers))[::2]
    matrix = np.where(numeric, values, np.nan).reshape(-1, scanning.width)
    places = np.flatnonzero(filled & ~numeric)
    is_na = (ends[places] - starts[places] == 2) & (first[places] == ord("N")) & (last[places] == ord("A"))
    places = places[~is_na]  # R's word for a gap is too common to be looked up.
    codes, texts = _distinct(data, starts[places], ends[places])
    odd = fill_in(matrix, places, codes, texts, scanning.decimal)
    labels = None
    if (column := scanning.label_column) is not None:
        codes, texts = _distinct(data, starts[column :: scanning.width], ends[column :: scanning.width])
        labels = [texts[code] for code in codes.tolist()]
    return Block(0, matrix, odd, labels, ordinary_rows(matrix, odd, scanning))


def _strings(data: bytes, offsets: Any, chosen: Bools | bool) -> Any:
    """The chosen cells without a copy. What lies between two cells is a string too, but a null one."""
    valid = np.zeros(len(offsets), bool)
    valid[::2] = chosen
    buffers = map(pa.py_buffer, (offsets, data, np.packbits(valid, bitorder="little")))
    return pa.StringArray.from_buffers(len(offsets) - 1, *buffers)


def _distinct(data: bytes, starts: Any, ends: Any) -> tuple[Any, list[str]]:
    """A code for each of these cells, and the text for each code."""
    if not len(starts):
        return starts, []
    cells = _strings(data, np.column_stack([starts, ends]).ravel(), True).dictionary_encode()
    texts = _texts(cells.dictionary)
    codes = np.frombuffer(cells.indices.buffers()[1], np.int32, len(cells))[::2].copy()
    return codes, [text.replace('""', '"') for text in texts] if b'""' in data else texts


def _texts(strings: Any) -> list[str]:
    """Several times faster than `to_pylist`. No cell here holds a line end."""
    _, offsets, chars = strings.buffers()
    ends = np.frombuffer(offsets, np.int32, len(strings) + 1)[1:]
    return (
        np.insert(np.frombuffer(chars, np.uint8, ends[-1]), ends[:-1], NEWLINE).tobytes().decode().split("\n")
    )
