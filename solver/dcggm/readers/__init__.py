"""From a file, as people save it, to a matrix, its names and an account of how it was read."""

from dcggm.options.reading import ReadOptions
from dcggm.readers.file import read_file
from dcggm.readers.limits import ReadLimits, TooLargeError
from dcggm.readers.source import Reading, Table

__all__ = ["ReadLimits", "ReadOptions", "Reading", "Table", "TooLargeError", "read_file"]
