"""From nested lists, arrays and data frames to a matrix of floats."""

from decimal import Decimal
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.support.blocks import row_blocks
from dcggm.support.scalars import is_list
from dcggm.support.wording import counted, quoted


def float_type(*types: np.dtype[Any]) -> np.dtype[Any]:
    """Single precision stays single, which halves the memory of a wide matrix."""
    single = types and all(own.kind == "f" and own.itemsize <= 4 for own in types)
    return np.dtype(np.float32 if single else np.float64)


def as_matrix(values: Any, field: str, *, keep_single: bool = False) -> Floats:
    """A 2-D float64 array with NaN for a missing value. One that is that already is not copied."""
    if isinstance(values, str | PathLike):
        raise InputError(
            "invalid_shape",
            f"`{field}` takes a list of rows, not a file's name. Load the file first, with `dcggm.read`.",
        )
    if hasattr(values, "toarray"):
        values = values.toarray()
    try:
        array = np.asarray(values)
    except ValueError:
        raise _ragged(values, field) from None
    if array.ndim != 2:
        raise InputError(
            "invalid_shape",
            f"`{field}` has {counted(array.ndim, 'dimension')} and needs 2. "
            "Give a list of rows, each with one number per variable.",
        )
    if array.dtype.kind in "biuf":
        matrix = array.astype(float_type(array.dtype) if keep_single else np.float64, copy=False)
        matrix = quieted(matrix, in_place=False)
    else:
        matrix = _from_objects(values, field)
    return np.where(values.mask, np.nan, matrix) if np.ma.isMaskedArray(values) else matrix


def column_labels(values: Any) -> list[str] | None:
    """The column names of a data frame."""
    return [str(label) for label in values.columns] if hasattr(values, "columns") else None


def _ragged(rows: Any, field: str) -> InputError:
    lengths = [len(row) if is_list(row) else None for row in rows]
    for number, length in enumerate(lengths, start=1):
        if length is None:
            return InputError("ragged", f"Row {number} of `{field}` is not a list. Give a list of rows.")
        if length != lengths[0]:
            return InputError(
                "ragged",
                f"Row {number} of `{field}` has {counted(length, 'value')} but row 1 has {lengths[0]}. "
                "Give every row one value per variable, with null for a missing one.",
            )
    return InputError("non_numeric", f"A cell of `{field}` holds a list. Give one number per cell.")


def _from_objects(values: Any, field: str) -> Floats:
    # From the original, because NumPy turns every number into text when one cell is text.
    cells: NDArray[np.object_] = np.asarray(values, dtype=object)
    absent = np.asarray(values.isna()) if hasattr(values, "isna") else np.equal(cells, np.array(None))
    matrix = np.full(cells.shape, np.nan)
    for row, column in zip(*np.nonzero(~absent), strict=True):
        cell = cells[row, column]
        if not isinstance(cell, Real | Decimal | np.bool_):
            labels = column_labels(values)
            raise InputError(
                "non_numeric",
                f"Row {row + 1}, column {quoted(labels[column]) if labels else column + 1} of `{field}` "
                f"holds {quoted(cell)}, which is not a real number. Correct it or leave the column out.",
            )
        try:
            matrix[row, column] = cell
        except OverflowError:
            matrix[row, column] = np.inf
    return matrix


def quieted(matrix: Floats, *, in_place: bool = True) -> Floats:
    """Without signalling NaNs, such as R's NA, which `np.fmax` and `np.fmin` do not pass over."""
    quiet_bit = 1 << (np.finfo(matrix.dtype).nmant - 1)
    lines = matrix if matrix.strides[0] >= matrix.strides[1] else matrix.T
    for part in row_blocks(*lines.shape):
        block = lines[part]
        if (gaps := np.isnan(block)).any():
            # Only those cells are written, since each page of a mapped file that changes is copied.
            gaps &= block.view(f"u{block.itemsize}") & quiet_bit == 0
            if gaps.any() and not in_place:
                return quieted(matrix.copy(order="K"))
            if in_place:
                block[gaps] = np.nan
    return matrix
