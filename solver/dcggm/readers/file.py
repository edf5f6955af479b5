"""The way through a file: unpack it, read its format into a grid, and pick the variables."""

from pathlib import Path

from dcggm.errors import InputError
from dcggm.options.reading import ReadOptions
from dcggm.readers.compression import decompressed
from dcggm.readers.formats import FORMAT_OPTIONS, Format, recognise
from dcggm.readers.grid import Grid
from dcggm.readers.limits import ReadLimits
from dcggm.readers.source import Source, Table
from dcggm.readers.variables.columns import observations
from dcggm.readers.variables.covariance import covariance, is_labelled_matrix
from dcggm.support.late import load
from dcggm.table.sample import Kind


def read_file(path: Path, options: ReadOptions, limits: ReadLimits) -> Table:
    """Read a table, or raise `InputError` with the cause and the cure."""
    source = Source(path, options, limits)
    limits.check_bytes(path.stat().st_size)
    with decompressed(source):
        file_format = recognise(source.path)
        source.reading.format = file_format.name
        source.reading.transposed = options.transposed
        _warn_of_unused_options(source, file_format)
        grid = load(f"dcggm.readers.formats.{file_format.name}").read(source)
    kind = _kind(grid, source)
    matrix, names, labels = (
        (*covariance(grid, source), {}) if kind == "covariance" else observations(grid, source)
    )
    limits.check_variables(len(names))
    n_samples = grid.n_samples if kind == "covariance" else len(matrix)
    return Table(matrix, kind, tuple(names), n_samples, tuple(source.warnings), labels, source.reading)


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
