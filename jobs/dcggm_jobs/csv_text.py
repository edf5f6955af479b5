"""Names and edges in CSV files."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_cell(text: str) -> str:
    """Quote a name where CSV needs it, and keep a spreadsheet from running it as a formula."""
    if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")):
        text = "'" + text
    # Some spreadsheets split at semicolons or tabs, which would start a new cell inside the name.
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def edge_csv(names: Sequence[str], edges: Iterable[Sequence[Any]], *, probable: bool) -> Iterator[str]:
    """The lines of an edge list. An edge is its i, j, precision, partial correlation and any probability."""
    cells = [csv_cell(name) for name in names]
    yield f"source,target,i,j,precision,partial_correlation{',probability' * probable}\n"
    for edge in edges:
        yield f"{cells[edge[0]]},{cells[edge[1]]},{','.join(map(str, edge))}\n"
