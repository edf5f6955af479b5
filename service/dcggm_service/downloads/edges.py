"""The edge list as a file."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from dcggm_jobs.csv_text import csv_cell
from dcggm_jobs.outcomes import Model
from dcggm_service.downloads.files import FileFormat

_EDGES_AT_ONCE = 5_000


def write_csv(model: Model) -> Iterator[bytes]:
    names = [csv_cell(name) for name in model.names]
    sparse = model.precision
    columns = (sparse.i, sparse.j, sparse.values, sparse.partial_correlations())
    yield b"source,target,i,j,precision,partial_correlation\n"
    for start in range(0, sparse.n_edges, _EDGES_AT_ONCE):
        edges = zip(*(column[start : start + _EDGES_AT_ONCE].tolist() for column in columns), strict=True)
        lines = (f"{names[i]},{names[j]},{i},{j},{value},{partial}\n" for i, j, value, partial in edges)
        yield "".join(lines).encode()


EdgeFormat: TypeAlias = Literal["csv"]
EDGE_FORMATS: dict[EdgeFormat, FileFormat] = {
    "csv": FileFormat("text/csv", write_csv),
}
