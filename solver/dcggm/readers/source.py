"""What reading a file yields, and the state that the readers share on the way."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from dcggm.arrays import Floats
from dcggm.errors import InputError, Notice
from dcggm.options.reading import ReadOptions
from dcggm.readers.limits import SPARE_COLUMNS, ReadLimits
from dcggm.support.wording import counted
from dcggm.table.sample import Sample

Reason: TypeAlias = Literal["identifier", "row_names", "date", "text", "empty"]


@dataclass(frozen=True)
class SkippedColumn:
    name: str
    position: int
    reason: Reason


@dataclass
class Reading:
    """How a file was read. A field that does not apply to its format is null."""

    format: str = ""
    compression: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    transposed: bool = False
    skipped_rows: int = 0
    skipped_columns: list[SkippedColumn] = field(default_factory=list)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Sample):
    """A file's variables, ready for `fit` and the others. `reading` says how they were found."""

    reading: Reading = field(default_factory=Reading)

    def __repr__(self) -> str:
        rows = "a covariance" if self.kind == "covariance" else counted(len(self.matrix), "row")
        codes = [notice.code for notice in self.warnings]
        return f"<Table of {counted(self.n_variables, 'variable')}, {rows}, warnings {codes}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.matrix, dtype, copy=copy)


@dataclass
class Source:
    """A file being read."""

    path: Path
    options: ReadOptions
    limits: ReadLimits
    reading: Reading = field(default_factory=Reading)
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def check_width(self, n_columns: int) -> None:
        """Refuse too many variables before their values are read."""
        if not self.options.columns:
            self.limits.check_variables(n_columns, SPARE_COLUMNS)


def damaged(format_name: str) -> InputError:
    return InputError(
        "unreadable_file",
        f"The file starts like {format_name} but is damaged or cut short. Save or send it again.",
    )
