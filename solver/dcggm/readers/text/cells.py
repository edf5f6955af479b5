"""What one cell of text means."""

import math
import re
import unicodedata
from enum import IntEnum, auto
from functools import lru_cache

USUAL_MISSING = frozenset({"", "na", "nan", ".", "#n/a", "n/a", "null", "<na>"})
# These are also taken as missing, but a reader could have meant zero or an answer, so they are reported.
OTHER_MISSING = frozenset({"-", "--", "?", "..", "none", "n.a.", "n.a", "#na", "#nv", "#null!", "\\n"})
FLOAT_WORDS = frozenset(sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "nan"))
SPELLING = str.maketrans("−–—‐‑’", "-----'", "\ufeff\u200b\u200e\u200f")
WRAPPING = re.compile(r"""(?:="|')(.*?)["']?""")
CURRENCY = re.compile(r"^([-+(]?) ?[$€£¥₹] ?| ?[$€£¥₹](?=\)?$)")
DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ t,].*)?|\d{4}[-/ ]?[qwm]\d\d?|\d{4}-\d\d|\d\d?:\d\d.*"
    r"|(\d\d?[-. ]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]+\d[-\d,: ]*"
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+|d[-+]\d+)?")


OTHER_MARK = {".": ",", ",": "."}
NUMBER = {mark: _number_pattern(mark, other) for mark, other in OTHER_MARK.items()}
TO_PYTHON = {mark: str.maketrans(mark + "d", ".e", other + " '") for mark, other in OTHER_MARK.items()}
LONGEST_NUMBER = 400
UNCALCULATED = "=(not calculated)"


class Stored(str):
    """A number that its file stores as a number, so that no decimal mark applies to it."""

    __slots__ = ()


class Meaning(IntEnum):
    NUMBER = auto()
    PERCENT = auto()
    BRACKETED = auto()
    """A negative amount, as accountants write it."""
    MISSING = auto()
    ODD_MISSING = auto()
    DATE = auto()
    WRONG_MARK = auto()
    """A number only under the other decimal mark."""
    WORD = auto()
    FORMULA = auto()
    """A workbook's formula that has no value."""


NUMERIC = (Meaning.NUMBER, Meaning.PERCENT, Meaning.BRACKETED, Meaning.WRONG_MARK, Meaning.FORMULA)


def bare(cell: str) -> str:
    """A cell without the padding, look-alike characters and currency signs that do not change its value."""
    if not cell.isascii():
        # Superscripts stay as they are, or 10² would become 102.
        cell = "".join(_plain_character(character) for character in cell).translate(SPELLING)
    text = cell.strip().lower()
    if wrapped := WRAPPING.fullmatch(text):
        text = wrapped[1]
    return CURRENCY.sub(r"\1", text) or text


def _plain_character(character: str) -> str:
    return character if unicodedata.category(character) == "No" else unicodedata.normalize("NFKC", character)


def interpret(cell: str, decimal: str) -> tuple[Meaning, float]:
    """A cell's meaning and its value, which is NaN unless it is a number."""
    return (
        (Meaning.WORD, math.nan) if len(cell.strip()) > LONGEST_NUMBER else _interpret(cell.strip(), decimal)
    )


@lru_cache(maxsize=4096)
def _interpret(cell: str, decimal: str) -> tuple[Meaning, float]:
    text = bare(cell)
    if text == UNCALCULATED:
        return Meaning.FORMULA, math.nan
    if text in USUAL_MISSING:
        return Meaning.MISSING, math.nan
    if text in OTHER_MISSING:
        return Meaning.ODD_MISSING, math.nan
    if text in FLOAT_WORDS:
        return Meaning.NUMBER, float(text)
    meaning, digits, divisor = Meaning.NUMBER, text, 1
    if text.endswith("%"):
        meaning, digits, divisor = Meaning.PERCENT, text[:-1].rstrip(), 100
    elif text[0] + text[-1] == "()" and text[1] not in "-+":
        meaning, digits, divisor = Meaning.BRACKETED, text[1:-1], -1
    if NUMBER[decimal].fullmatch(digits):
        return meaning, float(digits.translate(TO_PYTHON[decimal])) / divisor
    if NUMBER[OTHER_MARK[decimal]].fullmatch(digits):
        return Meaning.WRONG_MARK, math.nan
    return Meaning.DATE if DATE.fullmatch(text) else Meaning.WORD, math.nan


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return NUMBER["."].fullmatch(cell) is not None or interpret(cell, ".")[0] in NUMERIC


def is_word(cell: str) -> bool:
    return not is_number(cell) and interpret(cell, ".")[0] in (Meaning.WORD, Meaning.DATE)


def has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def rough_value(cell: str) -> float:
    """A cell's value before the file's decimal mark is known."""
    meaning, value = interpret(cell, ".")
    return interpret(cell, ",")[1] if meaning is Meaning.WRONG_MARK else value


def as_cell(value: object) -> str:
    """A value that its file stores with a type."""
    if value is None:
        return ""
    return Stored(str(value).removesuffix(".0")) if type(value) in (int, float) else str(value)


def filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def reach(cells: list[str]) -> int:
    """The length of a row without its trailing blanks."""
    return next((length for length in range(len(cells), 0, -1) if cells[length - 1].strip()), 0)
