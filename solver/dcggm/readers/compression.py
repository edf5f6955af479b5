"""Unpack a compressed file, no further than the limit."""

import bz2
import gzip
import lzma
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from dcggm.readers.source import Source, damaged

CHUNK_BYTES = 1 << 20
COMPRESSIONS: dict[str, tuple[bytes, Callable[[Path], BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.GzipFile),
    "bzip2": (rb"BZh\d1AY&SY", bz2.BZ2File),
    "xz": (rb"\xfd7zXZ", lzma.LZMAFile),
}


@contextmanager
def decompressed(source: Source) -> Iterator[None]:
    """Point `source` at a temporary plain copy, if its file is compressed."""
    with source.path.open("rb") as file:
        start = file.read(16)
    name = next((name for name, (magic, _) in COMPRESSIONS.items() if re.match(magic, start)), None)
    if name is None:
        yield
        return
    with tempfile.NamedTemporaryFile(prefix="dcggm-") as plain:
        for chunk in _chunks(source.path, name):
            source.limits.check_bytes(plain.tell() + len(chunk), "Decompressed, the file")
            plain.write(chunk)
        plain.flush()
        source.path, source.reading.compression = Path(plain.name), name
        yield


def _chunks(path: Path, name: str) -> Iterator[bytes]:
    try:
        with COMPRESSIONS[name][1](path) as packed:
            while chunk := packed.read(CHUNK_BYTES):
                yield chunk
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "errno", None):  # The disk's fault, not the file's.
            raise
        raise damaged(name) from None
