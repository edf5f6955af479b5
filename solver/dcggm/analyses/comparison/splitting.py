"""Two groups from one table, by the values of one of its columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcggm.errors import InputError, Notice
from dcggm.options import Options
from dcggm.roles.given import column, roles
from dcggm.support.wording import counted, listed, quoted
from dcggm.table.labels import Label
from dcggm.table.sample import Sample


@dataclass(frozen=True)
class Split:
    by: str
    levels: tuple[str, ...]
    interleaved: bool
    """Whether the groups take turns in the table, rather than one following the other."""
    unassigned: int
    """Rows with no value."""

    def document(self) -> dict[str, Any]:
        """As JSON values, which is how a job's parameters are kept."""
        return vars(self) | {"levels": list(self.levels)}

    def describe(self, number: int) -> str:
        return f"{quoted(self.by)} is {quoted(self.levels[number - 1])}"

    def doubts(self, groups: Sequence[Sample], options: Options) -> Iterator[Notice]:
        """`options` are those that ran, since `auto` may be the one to find subjects or a series."""
        shared = 0
        if options.subject is not None:
            first, second = (column(own, options.subject, "subject").values for own in groups)
            shared = len(np.intersect1d(first, second))
        if shared:
            yield Notice(
                "paired_groups",
                f"Both groups have rows of {counted(shared, 'subject')} in {quoted(options.subject)}. The "
                "test takes the groups as independent, so its p-values are only a guide.",
            )
        if (
            self.interleaved
            and options.uses_order
            and not options.time_columns
            and (shared or options.subject is None)
        ):
            yield Notice(
                "interleaved_groups",
                f"The groups of {quoted(self.by)} take turns in the table, yet each one's rows were taken as "
                "an unbroken series. Set `time` to the column that orders the rows.",
            )


def split_by(sample: Sample, by: str, options: Options) -> tuple[list[Sample], Split]:
    """The groups, in the order of their values. Neither has the column, so no check can mistake it."""
    if not isinstance(by, str):
        raise InputError("invalid_option", f"`by` is {quoted(by)}. Give the name of a column, as text.")
    if sample.kind != "data":
        raise InputError("needs_data", "`by` divides rows, and a covariance has none. Give `data`.")
    if role := roles(options).get(by):
        raise InputError(
            "conflicting_options",
            f"`by` and `{role}` both name {quoted(by)}, which is constant within each group. "
            f"Leave it out of `{role}`.",
        )
    try:
        label = column(sample, by, "by")
    except InputError as error:
        cure = "A column of numbers is only kept if a file's `columns` and `exclude` let it in."
        raise InputError(error.code, f"{error.detail} {cure}") from None
    values = _two_values(label, by)
    members = [np.flatnonzero(label.values == value) for value in values]
    kept = [place for place, name in enumerate(sample.names) if name != by]
    names = tuple(sample.names[place] for place in kept)
    rest = replace(sample, labels={name: own for name, own in sample.labels.items() if name != by})
    first, second = (
        replace(part, matrix=part.matrix if names == sample.names else part.matrix.take(kept, 1), names=names)
        for part in map(rest.rows, members)
    )
    interleaved = members[0][0] < members[1][-1] and members[1][0] < members[0][-1]
    return (
        [replace(first, warnings=(*sample.warnings, *_unlabelled(label, by))), second],
        Split(by, tuple(map(label.text, values)), bool(interleaved), int(np.isnan(label.values).sum())),
    )


def _two_values(label: Label, by: str) -> list[float]:
    values, sizes = np.unique(label.values[~np.isnan(label.values)], return_counts=True)
    if len(values) == 2:
        # Text is numbered as it first appears, and the order of the rows must not decide the groups'.
        return sorted(values.tolist(), key=label.text if label.levels else None)
    commonest = np.argsort(-sizes, kind="stable")[:10]
    found = [f"{quoted(label.text(values[k]))} ({counted(int(sizes[k]), 'row')})" for k in commonest]
    problem = f"`by` names {quoted(by)}, which has {counted(len(values), 'value')}"
    problem += f": {listed(found, len(values))}." if found else "."
    if len(values) < 2:
        raise InputError("too_few_groups", f"{problem} Name a column that has two, one for each group.")
    raise InputError(
        "too_many_groups",
        f"{problem} A comparison takes two groups. Merge values, or drop the other rows. In a file, "
        "`na_values` can name the values whose rows to leave out.",
    )


def _unlabelled(label: Label, by: str) -> Iterator[Notice]:
    if len(rows := np.flatnonzero(np.isnan(label.values))):
        yield Notice(
            "rows_without_group",
            f"Left out {counted(len(rows), 'row')} with no value of {quoted(by)}: "
            f"{listed([str(row + 1) for row in rows[:10]], len(rows))}.",
        )
