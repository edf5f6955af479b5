"""Picking and averaging the records of measurements."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from benchmarks.harness.tasks import Record


class Mean(NamedTuple):
    value: float
    standard_error: float | None
    """None when there is one value only."""

    def text(self, digits: int = 3) -> str:
        spread = "" if self.standard_error is None else f" ± {self.standard_error:.{digits}f}"
        return f"{self.value:.{digits}f}{spread}"


def mean_of(values: Sequence[float]) -> Mean:
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    return Mean(statistics.fmean(values), error)


def where(records: Iterable[Record], **wanted: Any) -> list[Record]:
    return [record for record in records if all(record.get(key) == value for key, value in wanted.items())]


def succeeded(records: Iterable[Record]) -> list[Record]:
    return [record for record in records if "failure" not in record]


def grouped(records: Iterable[Record], *keys: str) -> dict[tuple[Any, ...], list[Record]]:
    """Groups in the order in which they first appear."""
    groups = defaultdict(list)
    for record in records:
        groups[tuple(record[key] for key in keys)].append(record)
    return dict(groups)


def column(records: Iterable[Record], key: str) -> list[Any]:
    return [record[key] for record in records]


def distinct(records: Iterable[Record], key: str) -> list[Any]:
    return list(dict.fromkeys(column(records, key)))


def whole_repeats(records: list[Record]) -> list[Record]:
    """In each setting, only the seeds that all of its methods have been run on."""
    return [
        record
        for setting in grouped(records, "graph", "p", "n").values()
        for repeat in grouped(setting, "seed").values()
        if len(repeat) == len(distinct(setting, "solver"))
        for record in repeat
    ]
