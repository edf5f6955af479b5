"""Taking the matrices out of a JSON body, which leaves something small enough for pydantic."""

import codecs
import re
from contextlib import suppress

import orjson

from dcggm.arrays import Floats
from dcggm_jobs.problems import TooLarge
from dcggm_jobs.settings import MIB
from dcggm_service.bodies.matrix import MatrixReader, Text

_LARGEST_REST = 8 * MIB
_MATRIX_FIELDS = ("data", "covariance")
_LONGEST_ESCAPED_FIELD = 64
# A string (closed or not, so that no text is scanned twice), and the opening of an array if it is its key.
_STRING = rb'("(?:[^"\\]++|\\.)*+"?)(\s*+:\s*+\[)?'


def cut_out_matrices(text: Text, max_variables: int) -> tuple[bytes, list[Floats]]:
    """Returns the body with `[k]` in place of its k-th matrix, and the matrices."""
    strings = re.compile(_STRING, re.DOTALL)
    rest = bytearray()
    matrices: list[Floats] = []
    copied = position = len(codecs.BOM_UTF8) if text[:3] == codecs.BOM_UTF8 else 0
    while found := strings.search(text, position, copied + _LARGEST_REST - len(rest)):
        position = found.end()
        if found[2] and (field := _matrix_field(found[1])):
            rest += text[copied:position] + b"%d]" % len(matrices)
            reader = MatrixReader(text, position, field, max_variables)
            matrices.append(reader.read())
            copied = position = reader.position
    if len(rest) + len(text) - copied > _LARGEST_REST:
        raise TooLarge(
            "fields_too_large",
            f"Apart from its matrix, a body may hold {_LARGEST_REST // MIB} MiB. "
            "The matrix belongs in `data` or `covariance`, as a list of rows.",
        )
    return bytes(rest) + text[copied:], matrices


def _matrix_field(key: bytes) -> str | None:
    with suppress(orjson.JSONDecodeError):
        if len(key) <= _LONGEST_ESCAPED_FIELD and (name := orjson.loads(key)) in _MATRIX_FIELDS:
            return str(name)
    return None
