"""AnnData's .h5ad: the matrix `X`, the names in `var`, and the columns of `obs` as labels."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array

from dcggm.errors import InputError
from dcggm.readers.grid import Grid
from dcggm.readers.source import Source, damage_refused, damaged
from dcggm.readers.typed import REAL_KINDS, grid_of_matrix
from dcggm.support.late import load
from dcggm.table.conversion import float_type
from dcggm.table.labels import label_of

DESCRIPTION = "an AnnData file"
SPARSE = {"csr_matrix": csr_array, "csc_matrix": csc_array}


def read(source: Source) -> Grid:
    try:
        h5py = load("h5py")
    except ModuleNotFoundError:
        raise InputError(
            "unsupported_format",
            "The file is HDF5, and reading AnnData's .h5ad needs h5py. Install dcggm with its `h5ad` extra, "
            "or run `pip install h5py`. Otherwise save the table as CSV.",
        ) from None
    with damage_refused(DESCRIPTION), h5py.File(source.path, "r", locking=False) as file:
        if file.visititems_links(lambda _, link: isinstance(link, h5py.ExternalLink) or None):
            raise _points_outside()
        if not ("X" in file and all(isinstance(file.get(name), h5py.Group) for name in ("obs", "var"))):
            raise InputError(
                "unsupported_format",
                "The file is an HDF5 file, but not AnnData with `X`, `obs` and `var` as anndata 0.7 and "
                "later write them. Save it with `write_h5ad`, or save the table as CSV.",
            )
        matrix, obs = _matrix(file["X"], source), file["obs"]
        names = _index(file["var"], matrix.shape[1], source)
        if source.options.transposed:
            return replace(grid_of_matrix(matrix, source, names, _index(obs, len(matrix), source)), bare=True)
        labels = {
            name: label_of(_cells(obs[name], len(matrix), source)) for name in obs.attrs["column-order"]
        }
        return replace(grid_of_matrix(matrix, source, names), bare=True, row_labels=labels)


def _points_outside() -> InputError:
    return InputError(
        "unsupported_format", "The HDF5 file refers to other files, which are never opened. Save it whole."
    )


def _array(dataset: Any, source: Source) -> Any:
    if dataset.external or dataset.is_virtual:
        raise _points_outside()
    source.limits.check_bytes(dataset.nbytes, "Decompressed, a part of the AnnData file")
    return (dataset.asstr(errors="replace") if dataset.dtype.kind in "OS" else dataset)[()]


def _matrix(node: Any, source: Source) -> Any:
    sparse = SPARSE.get(node.attrs.get("encoding-type"))
    shape, stored = (node.attrs["shape"].tolist(), node["data"].dtype) if sparse else (node.shape, node.dtype)
    if stored.kind not in REAL_KINDS or len(shape) != 2 or not all(shape):
        raise InputError("no_numbers", "The AnnData file's `X` is empty, or is no matrix of real numbers.")
    source.check_shape(shape[0], shape[1], float_type(stored).itemsize)
    if not sparse:
        return _array(node, source)
    data, indices, starts = (_array(node[part], source) for part in ("data", "indices", "indptr"))
    matrix = sparse((data.astype(float_type(stored), copy=False), indices, starts), shape=tuple(shape))
    matrix.check_format()  # `toarray` would write wherever an index points.
    return matrix.toarray()


def _index(frame: Any, count: int, source: Source) -> list[str]:
    cells = _cells(frame[frame.attrs["_index"]], count, source)
    return ["" if cell is None else str(cell) for cell in cells]


def _cells(node: Any, count: int, source: Source) -> list[Any]:
    """A column of `obs` or `var`, with None in its gaps."""
    encoding = node.attrs.get("encoding-type", "")
    if encoding == "categorical":
        cells = _categories(node["codes"], node["categories"], source)
    elif "categories" in node.attrs:  # as anndata 0.7 wrote them
        cells = _categories(node, node.file[node.attrs["categories"]], source)
    elif encoding.startswith("nullable"):
        cells = np.ma.array(_array(node["values"], source), mask=_array(node["mask"], source)).tolist()
    else:
        cells = _array(node, source).tolist()
    if len(cells) != count:
        raise damaged(DESCRIPTION)
    return cells


def _categories(codes: Any, categories: Any, source: Source) -> list[Any]:
    nullable = categories.attrs.get("encoding-type", "").startswith("nullable")
    levels = [str(level) for level in _array(categories["values"] if nullable else categories, source)]
    return [None if code < 0 else levels[code] for code in _array(codes, source).tolist()]
