"""Stacked imputations: copies of the same people, as mice and SPSS write them."""

import numpy as np

from dcggm.arrays import Ints
from dcggm.errors import InputError
from dcggm.roles.given import column, refuse_gaps
from dcggm.support.wording import counted, listed, quoted
from dcggm.table.sample import Sample


def completed_copies(sample: Sample, name: str) -> Ints:
    """A row for each person and a column for each imputation, holding their places in the table.

    A first copy with more gaps than the others is the original, and is left out.
    """
    label = column(sample, name, "imputation")
    refuse_gaps(label, "imputation", name)
    _, codes, sizes = np.unique(label.values, return_inverse=True, return_counts=True)
    if len(sizes) < 2 or np.ptp(sizes) or sizes[0] < 2:
        raise InputError(
            "invalid_imputation",
            f"`imputation` names {quoted(name)}, which has {counted(len(sizes), 'value')}, in "
            f"{listed([f'{size:,}' for size in sizes[:10]], len(sizes))} rows. Give two or more imputations, "
            "each with one row for every person.",
        )
    copies = np.argsort(codes, kind="stable").reshape(len(sizes), -1)
    # A label that tells the people apart lines the copies up. Otherwise they are in one order.
    for person in sample.labels.values():
        order = np.take_along_axis(copies, np.argsort(person.values[copies], axis=1), axis=1)
        if (np.diff(people := person.values[order], axis=1) > 0).all() and (people == people[0]).all():
            copies = order
            break
    gaps = np.isnan(sample.matrix).sum(axis=1)[copies].sum(axis=1)
    return np.asarray(copies[int(gaps[0] > gaps[1:].max()) :].T)


def one_copy(sample: Sample, name: str | None) -> Sample:
    """The first imputation, in which roles and complications are looked for."""
    return sample if name is None else sample.rows(np.sort(completed_copies(sample, name)[:, 0]))
