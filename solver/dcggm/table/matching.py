"""Lining up the columns of one sample with the variables of a model or of another sample."""

from dataclasses import replace

import numpy as np

from dcggm.errors import InputError
from dcggm.support.wording import counted, listed, quoted
from dcggm.table.nominal import renamed
from dcggm.table.sample import Sample


def in_order_of(names: tuple[str, ...], sample: Sample, owner: str, *, by_name: bool = True) -> Sample:
    """The columns of `sample` that `names` lists, in that order. `owner` says whose names they are."""
    if not by_name:
        if sample.n_variables != len(names):
            raise InputError(
                "columns_differ",
                f"The rows have {counted(sample.n_variables, 'column')} but {owner} has {len(names):,}. "
                "Give one per variable, or give `names` so that they can be matched.",
            )
        return replace(sample, names=names, nominal=renamed(sample.nominal, sample.names, names))
    if sample.names == names:
        return sample
    position = {name: column for column, name in enumerate(sample.names)}
    if absent := [quoted(name) for name in names if name not in position]:
        aside = " To keep a column that was left out of a file, name it in `columns`."
        raise InputError(
            "columns_differ",
            f"No column is named {listed(absent)}, as in {owner}. Names must match exactly, in any order."
            + aside * any(name in sample.labels for name in names),
        )
    matrix = sample.matrix[:, [position[name] for name in names]]
    return replace(sample, matrix=matrix, names=names, nominal=renamed(sample.nominal, names, names))


def with_set_aside(names: tuple[str, ...], sample: Sample) -> Sample:
    """With those of `names` that a file's reader made labels, as it does with a constant column."""
    wanted = {name: own for name in names if (own := sample.labels.get(name)) is not None}
    numeric = {name: own.values for name, own in wanted.items() if not (own.levels or own.dated)}
    if not numeric:
        return sample
    labels = {name: own for name, own in sample.labels.items() if name not in numeric}
    matrix = np.column_stack([sample.matrix, *numeric.values()])
    return replace(sample, matrix=matrix, names=(*sample.names, *numeric), labels=labels)
