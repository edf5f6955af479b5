"""From a file, as people save it, to a matrix, its names and an account of how it was read."""

from dcggm_jobs.readers.formats import read_file
from dcggm_jobs.readers.limits import ReadLimits, TooLargeError
from dcggm_jobs.readers.options import ReadOptions
from dcggm_jobs.readers.table import Reading, Table

__all__ = ["ReadLimits", "ReadOptions", "Reading", "Table", "TooLargeError", "read_file"]
