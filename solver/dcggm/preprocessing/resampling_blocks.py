"""The parts of a sample that may be drawn, held out or dealt out on their own: rows, blocks or subjects."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from dcggm.arrays import Ints
from dcggm.options import Options
from dcggm.preprocessing.autocorrelation import measured_inflation
from dcggm.preprocessing.rows import Rows
from dcggm.table.sample import Sample

# A bad value here shows in `benchmarks.complications --parts level`.

# Fewer subjects give too few different resamples, so their series are cut into blocks instead.
_FEWEST_SUBJECTS = 5
# Block length = min(max(n^⅓, _BLOCK_PER_INFLATION·(variance inflation − 1)), n/_FEWEST_BLOCKS). Longer blocks
# keep more of the dependence, and leave fewer to draw from.
_BLOCK_PER_INFLATION = 6
_FEWEST_BLOCKS = 8


class ResamplingBlocks(NamedTuple):
    bounds: Ints
    """Unit k is the rows from `bounds[k]` up to `bounds[k + 1]`."""
    in_time: bool = False

    @staticmethod
    def of(sample: Sample, options: Options, fewest: int = _FEWEST_SUBJECTS) -> "ResamplingBlocks":
        n = len(sample.matrix)
        in_time = options.time_columns or options.uses_order
        if not isinstance(sample, Rows) or not (
            in_time or sample.subject is not None or sample.imputation is not None
        ):
            return ResamplingBlocks(np.arange(n + 1))
        starts = np.flatnonzero(
            np.diff(np.zeros(n) if sample.subject is None else sample.subject, prepend=-1)
        )
        if len(starts) >= max(fewest, _FEWEST_SUBJECTS):
            return ResamplingBlocks(np.append(starts, n))
        if sample.imputation is not None:
            return ResamplingBlocks(np.append(np.flatnonzero(np.diff(sample.imputation, prepend=n) <= 0), n))
        length = max(n ** (1 / 3), _BLOCK_PER_INFLATION * (measured_inflation(sample) - 1))
        length = max(min(math.ceil(length), n // _FEWEST_BLOCKS), 1)
        return ResamplingBlocks(
            np.append(np.linspace(0, n, n // length, endpoint=False).astype(np.int64), n), in_time=True
        )

    @property
    def size(self) -> int:
        return len(self.bounds) - 1

    def rows(self, units: Ints) -> Ints:
        if self.size == self.bounds[-1]:
            return units
        sizes = np.diff(self.bounds)[units]
        rows: Ints = np.repeat(self.bounds[units] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        return rows

    def drawn(self, random: Generator) -> Ints:
        """The rows of as many units, drawn with replacement."""
        return self.rows(random.integers(self.size, size=self.size))

    def shuffled(self, random: Generator) -> Ints:
        return self.rows(random.permutation(self.size))

    def folds(self, count: int, random: Generator) -> Ints:
        """Each row's fold. In time a fold is one stretch, so that few of its rows border on training ones."""
        if self.in_time:
            return np.arange(n := int(self.bounds[-1])) * count // n
        return np.repeat(random.permutation(self.size) % count, np.diff(self.bounds))
