"""Columns that describe the rows and are no variables: who, where and when."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from dcggm.arrays import Bools, Floats, Ints
from dcggm.errors import InputError
from dcggm.support.scalars import is_list
from dcggm.support.wording import counted, quoted

_DAY = 86_400
_DAY_FORMATS = ["%Y-%m-%d", "%Y/%m/%d", "%Y-%m", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%b %Y"]
_DAY_FORMATS += [f"%{a}{mark}%{b}{mark}%{year}" for a, b in ("dm", "md") for mark in "/.-" for year in "Yy"]
_DATE_FORMATS = [day + clock for day in _DAY_FORMATS for clock in ("", " %H:%M", " %H:%M:%S", " %I:%M %p")]
_DATE_FORMATS += ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f"]
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?")
_QUARTER = re.compile(r"(\d{4})[-/ ]?[qQ]([1-4])")


class Label(NamedTuple):
    values: Floats
    """Numbers, days since 1970, or positions in `levels`. NaN is a gap."""
    levels: tuple[str, ...] = ()
    dated: bool = False

    def rows(self, index: Ints | slice) -> "Label":
        return self._replace(values=self.values[index])

    def groups(self) -> tuple[Ints, list[str]]:
        """Each row's group, and the groups' names, which hold across tables. Gaps form a group."""
        distinct, codes = np.unique(self.values, return_inverse=True)
        return codes, [self.text(value) for value in distinct.tolist()]

    def text(self, value: float) -> str:
        if np.isnan(value):
            return ""
        if self.dated:
            return str(np.datetime64(round(value * _DAY * 1000), "ms")).removesuffix("T00:00:00.000")
        return self.levels[int(value)] if self.levels else str(float(value) + 0.0).removesuffix(".0")


def make_labels(columns: Any, n_rows: int) -> dict[str, Label]:
    """From a caller's mapping of names to lists."""
    if not isinstance(columns, Mapping) and not hasattr(columns, "columns"):
        raise InputError("invalid_labels", "Give `labels` as a list of values under each column's name.")
    labels = {}
    for name in getattr(columns, "columns", columns):
        cells = columns[name]
        flat = is_list(cells) and getattr(cells, "ndim", 1) == 1
        if not (isinstance(name, str) and flat and len(cells) == n_rows):
            found = f"has {counted(len(cells), 'value')}" if flat else "is not a list of values"
            raise InputError(
                "invalid_labels",
                f"Label {quoted(name)} {found}. Give it a name in text and {n_rows:,} values, one a row.",
            )
        labels[name] = label_of(cells)
    return labels


def gaps_in(cells: Any) -> Bools:
    """Of a list, or a column of a data frame."""
    return np.asarray(
        cells.isna() if hasattr(cells, "isna") else [c is None or c != c for c in cells], np.bool_
    )


def label_of(cells: Any) -> Label:
    if (kind := getattr(getattr(cells, "dtype", None), "kind", "O")) == "M" and isinstance(
        cells.dtype, np.dtype
    ):
        return Label((np.asarray(cells) - np.datetime64(0, "s")) / np.timedelta64(1, "D"), dated=True)
    if kind == "m":
        return Label(np.asarray(cells) / np.timedelta64(1, "D"))
    cells = [None if gap else cell for cell, gap in zip(cells, gaps_in(cells).tolist(), strict=True)]
    if all(cell is None or _is_exact(cell) for cell in cells):
        return Label(np.array(cells, np.float64))
    levels: dict[str, int] = {}
    codes = [
        np.nan if cell in (None, "") else levels.setdefault(str(cell), len(levels))
        for cell in map(_plain, cells)
    ]
    return text_label(np.array(codes, np.float64), list(levels))


def text_label(codes: Floats, levels: Sequence[str]) -> Label:
    """Dates, if every level is one."""
    days = _as_days([level.strip() for level in levels]) if levels else None
    if days is None:
        return Label(codes, tuple(levels))
    return Label(np.append(days, np.nan)[np.nan_to_num(codes, nan=-1).astype(np.int64)], dated=True)


def iso_days(texts: list[str]) -> Floats | None:
    """The quick way for a sensor's many time stamps, if all are spelt alike and name no time zone."""
    if _ISO.fullmatch(texts[0]) and len(set(map(len, texts))) == 1:
        with suppress(ValueError):
            return np.array(texts, "datetime64[us]").astype(np.int64) / 1e6 / _DAY
    return None


def _is_exact(cell: Any) -> bool:
    """Whether it is a number that a float holds. A longer identifier is kept as text."""
    return isinstance(cell, float) or (isinstance(cell, Real) and bool(abs(cell) < 2**53))  # type: ignore[operator]


def _plain(cell: Any) -> str | None:
    return None if cell is None else str(cell).encode(errors="replace").decode()


def _as_days(texts: list[str]) -> Floats | None:
    if not (re.search(r"\d[-/. qQ]|[a-z] \d", texts[0]) and len(texts[0]) >= 6) and ":" not in texts[0]:
        return None
    with suppress(ValueError):
        return _days([datetime.fromisoformat(text) for text in texts])
    if all(quarters := [_QUARTER.fullmatch(text) for text in texts]):
        with suppress(ValueError):
            return _days([datetime(int(found[1]), 3 * int(found[2]) - 2, 1) for found in quarters if found])
    readings = []
    for form in _DATE_FORMATS:
        with suppress(ValueError):
            readings.append(_days([datetime.strptime(text, form) for text in texts]))
    # 01/02/2024 fits two forms. The right one takes the smaller steps from each date to the next.
    return min(readings, key=lambda days: np.sqrt(np.abs(np.diff(days))).sum(), default=None)


def _days(moments: list[datetime]) -> Floats:
    return np.array([moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / _DAY for moment in moments])


def dated(label: Label) -> Label:
    """Numbers such as 20240131 as the dates that they spell; any other label as it is."""
    known = label.values[~np.isnan(label.values)]
    if label.dated or label.levels or not len(known) or not ((known > 1.8e7) & (known < 2.2e7)).all():
        return label
    codes, texts = label.groups()
    try:
        days = [
            date.fromisoformat(text).toordinal() - date(1970, 1, 1).toordinal() if text else np.nan
            for text in texts
        ]
    except ValueError:
        return label
    return Label(np.array(days, np.float64)[codes], dated=True)
