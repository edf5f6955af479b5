"""The one file format of blob storage: a JSON header, then raw arrays that can be memory-mapped.

Layout: 8 magic bytes, the format and the header's length as little-endian uint32, the header, and each
array in C order, starting at a multiple of 64 bytes. Nothing in it is ever executed.
"""

import math
import mmap
import os
import struct
from collections.abc import Iterator, Mapping
from typing import IO, Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from dcggm.exports.saved import FORMAT
from dcggm.support.json import to_json
from dcggm_jobs.formats import require_known_format
from dcggm_jobs.problems import ServiceError

_MAGIC = b"\x93DCGGM\r\n"
_PREAMBLE = struct.Struct("<8sII")
_ALIGNMENT = 64
_CHUNK_BYTES = 8 << 20
# A map keeps a file descriptor open, and a job can have thousands of small outputs.
_SMALLEST_MAPPED = 1 << 20


class Bundle(NamedTuple):
    meta: dict[str, Any]
    arrays: Mapping[str, NDArray[Any]]


def encode(bundle: Bundle) -> Iterator[bytes]:
    """The file's bytes in pieces, so that a large array is never copied whole."""
    arrays = {name: np.asarray(array) for name, array in bundle.arrays.items()}
    if any(array.dtype.hasobject for array in arrays.values()):
        raise TypeError("arrays of Python objects cannot be stored")
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    header = to_json({"meta": bundle.meta, "arrays": layout})
    yield _PREAMBLE.pack(_MAGIC, FORMAT, len(header)) + header + _padding(_PREAMBLE.size + len(header))
    for array in arrays.values():
        rows = np.atleast_1d(array)
        step = max(1, _CHUNK_BYTES // max(1, rows[:1].nbytes))
        for start in range(0, len(rows), step):
            yield rows[start : start + step].tobytes()
        yield _padding(array.nbytes)


def decode(file: IO[bytes]) -> Bundle:
    """The arrays outlive `file`. Writing to one changes a private copy, never the file."""
    size = os.fstat(file.fileno()).st_size
    content: mmap.mmap | bytearray
    if size < _SMALLEST_MAPPED:
        content = bytearray(file.read())
    else:
        content = mmap.mmap(file.fileno(), size, access=mmap.ACCESS_COPY)
    try:
        return _parse(content)
    except (ValueError, struct.error) as error:
        raise ServiceError(
            "stored_data_damaged", "A stored file is damaged. Submit the job again."
        ) from error


def _parse(content: mmap.mmap | bytearray) -> Bundle:
    magic, version, header_size = _PREAMBLE.unpack_from(content)
    if magic != _MAGIC:
        raise ValueError("not a bundle")
    require_known_format(version, "A file of this job or dataset")
    offset = _PREAMBLE.size + header_size
    header = orjson.loads(content[_PREAMBLE.size : offset])
    arrays = {}
    for name, dtype, shape in header["arrays"]:
        offset += -offset % _ALIGNMENT
        arrays[name] = np.frombuffer(content, np.dtype(dtype), math.prod(shape), offset).reshape(shape)
        offset += arrays[name].nbytes
    return Bundle(header["meta"], arrays)


def _padding(length: int) -> bytes:
    return bytes(-length % _ALIGNMENT)
