"""Excel workbooks, streamed a row at a time."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from openpyxl import load_workbook

from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.sheets.sheet import Row, Sheet
from dcggm.readers.sheets.tabulate import read_sheet
from dcggm.readers.source import Source, damaged
from dcggm.readers.text.cells import Stored, is_number
from dcggm.support.wording import listed, quoted

LAST_ROW = 1 << 20
# openpyxl has no error class of its own for a malformed workbook. XML errors are SyntaxErrors.
MALFORMED = (
    *(zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, LookupError),
    *(ValueError, TypeError, AttributeError, RuntimeError, OSError),
)


def read(source: Source) -> Grid:
    with source.path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and features that it drops.
        with _damage_refused():
            _check_archive(zipfile.ZipFile(file), source)
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            worksheet = _choose_sheet(book.worksheets, source)
            source.reading.sheet = worksheet.title
            return read_sheet(_sheet(worksheet, source), source)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except MALFORMED:
        raise damaged("an xlsx workbook") from None


def _check_archive(archive: zipfile.ZipFile, source: Source) -> None:
    # `zipfile` never unpacks more than a member declares, so the declared sizes can be trusted.
    unpacked = sum(member.file_size for member in archive.infolist())
    source.limits.check_bytes(unpacked, "Decompressed, the workbook")
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in archive.namelist()):
        raise InputError(
            "unsupported_format",
            "The file is a zip archive (such as .zip, .ods or .npz) but not an xlsx workbook. "
            "Unpack it, or save the table as CSV, xlsx, Parquet, .npy or JSON.",
        )


def _choose_sheet(worksheets: list[Any], source: Source) -> Any:
    if not worksheets:
        raise damaged("an xlsx workbook")
    if (asked := source.options.sheet) is not None:
        choices = {str(number): worksheet for number, worksheet in enumerate(worksheets, start=1)}
        choices |= {worksheet.title: worksheet for worksheet in worksheets}
        if asked not in choices:
            raise InputError(
                "unknown_sheet", f"There is no sheet {quoted(asked)}. Set `sheet` to {_titles(worksheets)}."
            )
        return choices[asked]
    if len(worksheets) == 1:
        return worksheets[0]
    visible_first = sorted(worksheets, key=lambda worksheet: worksheet.sheet_state != "visible")
    chosen = next((sheet for sheet in visible_first if _holds_table(_sheet(sheet, source))), visible_first[0])
    others = [other for other in worksheets if other is not chosen and _sheet(other, source).head()]
    if others:
        source.warn(
            "other_sheets",
            f"Read sheet {quoted(chosen.title)} and skipped {_titles(others)}. For another, set `sheet`.",
        )
    return chosen


def _titles(worksheets: list[Any]) -> str:
    return listed([quoted(worksheet.title) for worksheet in worksheets])


def _holds_table(sheet: Sheet) -> bool:
    return sum(sum(map(is_number, cells)) >= 2 for _, cells in sheet.head()) >= 2


def _sheet(worksheet: Any, source: Source) -> Sheet:
    worksheet.reset_dimensions()  # Some programs declare too few rows, which would cut the table short.
    return Sheet(rows=partial(_rows, worksheet, source), typed=True, padded=True)


def _rows(worksheet: Any, source: Source) -> Iterator[Row]:
    n_cells = 0
    with _damage_refused():
        for number, values in enumerate(worksheet.iter_rows(values_only=True), start=1):
            if number > LAST_ROW:
                raise damaged("an xlsx workbook")
            n_cells += len(values)
            source.limits.check_cells(n_cells)
            yield number, [_as_text(value) for value in values]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return Stored(value) if type(value) in (int, float) else str(value)
