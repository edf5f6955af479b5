"""Tell a file's format from its first bytes, and read it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dcggm.errors import InputError
from dcggm_jobs.readers.columns import observations
from dcggm_jobs.readers.compression import decompressed
from dcggm_jobs.readers.covariance import covariance, is_labelled_matrix
from dcggm_jobs.readers.delimited import read_delimited
from dcggm_jobs.readers.grid import Grid
from dcggm_jobs.readers.json_tables import read_json
from dcggm_jobs.readers.limits import ReadLimits
from dcggm_jobs.readers.npy import read_npy
from dcggm_jobs.readers.options import ReadOptions
from dcggm_jobs.readers.parquet import read_parquet
from dcggm_jobs.readers.table import Kind, Source, Table
from dcggm_jobs.readers.xlsx import read_xlsx


class Format(NamedTuple):
    name: str
    signature: bytes
    read: Callable[[Source], Grid]
    options: tuple[str, ...] = ()
    """Those of `FORMAT_OPTIONS` that apply."""


FORMAT_OPTIONS = ("sheet", "separator", "decimal", "header", "encoding")
# Zero bytes and a byte-order mark may come between the characters. A header can start "[mg/l]" too.
JSON_START = rb'[\s\0\xef\xbb\xbf\xfe\xff]*(\{[\s\0]*["}]|\[[\s\0]*([][{"]|-?\d[-+.\deE\s\0]*,|null|NaN))'
FORMATS = (
    Format("npy", rb"\x93NUMPY", read_npy),
    Format("parquet", rb"PAR1[\0-\x08\x15]", read_parquet, ("decimal",)),
    Format("xlsx", rb"PK\x03\x04", read_xlsx, ("sheet", "decimal", "header")),
    Format("json", JSON_START, read_json, ("decimal", "encoding")),
    Format("csv", rb"", read_delimited, ("separator", "decimal", "header", "encoding")),
)
UNSUPPORTED = {
    rb'((//|/\*|```).*\s+){1,50}(\{\s*"|\[\s*[\[{])': "JSON under a comment, which JSON does not allow",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    rb"%PDF": "a PDF",
    rb"\$FL[23]": "an SPSS file",
    rb"\x89HDF|MATLAB \d": "an HDF5 or MATLAB file",
    rb"RD[XA]\d\n|X\n\0": "an R data file",
    rb"ARROW1": "an Arrow file",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\x80[\x02-\x05]": "a pickle, which is never opened",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|stata_dta)": "HTML, XML or a Stata file",
}


def read_file(path: Path, options: ReadOptions, limits: ReadLimits) -> Table:
    """Read a table, or raise `InputError` with the cause and the cure."""
    source = Source(path, options, limits)
    limits.check_bytes(path.stat().st_size)
    with decompressed(source):
        file_format = _recognise(source.path)
        source.reading.format = file_format.name
        source.reading.transposed = options.transposed
        _warn_of_unused_options(source, file_format)
        grid = file_format.read(source)
    kind = _kind(grid, source)
    matrix, names = covariance(grid, source) if kind == "covariance" else observations(grid, source)
    limits.check_variables(len(names))
    n_samples = grid.n_samples if kind == "covariance" else len(matrix)
    return Table(matrix, tuple(names), kind, n_samples, source.reading, tuple(source.warnings))


def _recognise(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise InputError("empty_file", "The file is empty. Send its bytes, as in `curl --data-binary @FILE`.")
    if re.match(rb"--\S+\r\nContent-Disposition: form-data", start, re.IGNORECASE):
        raise InputError(
            "unsupported_format",
            "The body is a multipart form. Send the file's bytes alone, as in `curl --data-binary @FILE`.",
        )
    for signature, description in UNSUPPORTED.items():
        if re.match(signature, start):
            raise InputError(
                "unsupported_format",
                f"The file is {description}. Save the table as CSV, xlsx, Parquet, .npy or JSON.",
            )
    return next(candidate for candidate in FORMATS if re.match(candidate.signature, start))


def _warn_of_unused_options(source: Source, file_format: Format) -> None:
    for option in FORMAT_OPTIONS:
        if getattr(source.options, option) is not None and option not in file_format.options:
            source.warn("unused_option", f"`{option}` has no effect on a {file_format.name} file.")


def _kind(grid: Grid, source: Source) -> Kind:
    asked = source.options.kind
    if asked and grid.kind and asked != grid.kind:
        raise InputError(
            "wrong_kind",
            f"`kind` is {asked} but the file says that it holds a {grid.kind}. Leave `kind` out.",
        )
    if asked is None and grid.kind is None and is_labelled_matrix(grid):
        source.warn(
            "read_as_covariance",
            "The rows have the same names as the columns, so the file was read as a covariance. "
            "If its rows are observations, set `kind` to data.",
        )
        return "covariance"
    return asked or grid.kind or "data"
