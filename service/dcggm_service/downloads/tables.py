"""The further lists of a result, as CSV."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, Literal, TypeAlias

from dcggm.analyses.comparison.result import Contrast
from dcggm.analyses.joint.result import Difference
from dcggm.analyses.sample_size.result import PowerPoint
from dcggm.network import EdgeRecord
from dcggm.preprocessing.steps.serial import LaggedEdge
from dcggm_jobs.csv_text import csv_lines
from dcggm_jobs.problems import Conflict
from dcggm_service.downloads.files import FileFormat, in_chunks

TableName: TypeAlias = Literal["differences", "contrasts", "between_edges", "lagged_edges", "curve"]

# The type of each one's rows, and the part of the result that holds it.
_TABLES: dict[str, tuple[Any, str | None]] = {
    "differences": (Difference, "joint"),
    "contrasts": (Contrast, "comparison"),
    "between_edges": (EdgeRecord, None),
    "lagged_edges": (LaggedEdge, None),
    "curve": (PowerPoint, "sample_size"),
}


def table_of(result: dict[str, Any], name: TableName) -> dict[str, list[Any]]:
    row_type, part = _TABLES[name]
    holder = result.get(part) or {} if part else result
    if (rows := holder.get(name)) is None:
        raise Conflict("no_such_table", f"This result has no `{name}`.")
    columns = {
        own.name: [row.get(own.name) for row in rows] for own in fields(row_type) if own.name != "edges"
    }
    if (by_group := columns.pop("partial_correlations", None)) is not None:
        for place, group in enumerate(holder["groups"]):
            columns[f"group {group['level']}"] = [own[place] for own in by_group]
    return columns


def _write_csv(columns: dict[str, list[Any]]) -> Iterator[bytes]:
    return in_chunks(csv_lines(columns))


TABLE_FORMAT = FileFormat("text/csv", _write_csv)
