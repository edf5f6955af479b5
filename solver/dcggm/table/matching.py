"""Lining up the columns of one sample with the variables of a model or of another sample."""

from dataclasses import replace

from dcggm.errors import InputError
from dcggm.support.wording import counted, listed, quoted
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
        return replace(sample, names=names)
    if sample.names == names:
        return sample
    position = {name: column for column, name in enumerate(sample.names)}
    if absent := [quoted(name) for name in names if name not in position]:
        raise InputError(
            "columns_differ",
            f"No column is named {listed(absent)}, as in {owner}. Names must match exactly, in any order.",
        )
    return replace(sample, matrix=sample.matrix[:, [position[name] for name in names]], names=names)
