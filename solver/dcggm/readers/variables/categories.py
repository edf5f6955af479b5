"""Which of the columns that a file declares to be unordered categories are taken as such."""

from collections.abc import Sequence

import numpy as np

from dcggm.arrays import Floats
from dcggm.readers.grid import Grid
from dcggm.roles.bookkeeping import are_whole
from dcggm.table.nominal import Nominal

# Two categories are the same in either order.
FEWEST_CATEGORIES = 3
# With labels on a smaller share of its values, a column is a scale with named ends or missing codes.
LABELLED_SHARE = 2 / 3


def declared_in_numbers(grid: Grid) -> Nominal:
    """Columns of words do not count: they become labels, or a scale under `levels`."""
    columns = [column for column in grid.tallies if grid.name(column) in grid.nominal]
    wordy = {grid.name(column) for column in columns if np.isnan(grid.matrix[:, column]).all()}
    return {name: labels for name, labels in grid.nominal.items() if name not in wordy}


def nominal_variables(declared: Nominal, matrix: Floats, names: Sequence[str]) -> Nominal:
    """Those that are variables and hold codes, with the labels of the codes that occur."""
    nominal = {}
    for column, name in enumerate(names):
        if name not in declared:
            continue
        codes = np.unique(matrix[~np.isnan(matrix[:, column]), column])
        labels = {code: declared[name][code] for code in codes.tolist() if code in declared[name]}
        coded = len(labels) > LABELLED_SHARE * len(codes) if declared[name] else are_whole(codes)
        if coded and len(codes) >= FEWEST_CATEGORIES:
            nominal[name] = labels
    return nominal
