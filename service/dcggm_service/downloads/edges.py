"""The edge list as a file."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, Literal, TypeAlias

from dcggm.graph.graphml import graphml_lines
from dcggm_jobs.csv_text import edge_csv
from dcggm_jobs.outcomes import Model
from dcggm_service.downloads.files import FileFormat

_EDGES_AT_ONCE = 5_000


def write_csv(model: Model) -> Iterator[bytes]:
    sparse = model.precision
    columns: list[Any] = [sparse.i, sparse.j, sparse.values, sparse.partial_correlations()]
    columns += [] if model.probabilities is None else [model.probabilities]
    lines = edge_csv(
        model.names,
        zip(*(column.tolist() for column in columns), strict=True),
        probable=model.probabilities is not None,
    )
    while text := "".join(islice(lines, _EDGES_AT_ONCE)):
        yield text.encode()


def write_graphml(model: Model) -> Iterator[bytes]:
    lines = graphml_lines(model.names, model.precision, model.probabilities)
    while text := "".join(islice(lines, _EDGES_AT_ONCE)):
        yield text.encode()


EdgeFormat: TypeAlias = Literal["csv", "graphml"]
EDGE_FORMATS: dict[EdgeFormat, FileFormat] = {
    "csv": FileFormat("text/csv", write_csv),
    "graphml": FileFormat("application/graphml+xml", write_graphml),
}
