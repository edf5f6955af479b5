"""A permutation test of whether two groups have the same network, as a plan.

Each edge is also held against every permutation's largest difference, which corrects for testing all
pairs at once (Westfall and Young's single-step method).
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dcggm.analyses.comparison.persistence import Persistence
from dcggm.analyses.comparison.pooling import pooled
from dcggm.analyses.comparison.result import ComparedNetwork, Comparison, EdgeDifference
from dcggm.analyses.comparison.splitting import Split
from dcggm.analyses.resampling.batches import (
    PILOT,
    batches,
    gathered,
    generator,
    pace,
    read_unit,
    seconds_spent,
)
from dcggm.analyses.resampling.refits import Refits, require_some, rows_in_use, trouble_notices, with_account
from dcggm.analyses.resampling.units import unit_of
from dcggm.arrays import Floats, Ints, Output
from dcggm.driver.plan import Outputs
from dcggm.errors import Notice, about_group, of_groups
from dcggm.network import Network
from dcggm.options import Options
from dcggm.precision import Precision
from dcggm.preprocessing.pipeline import adjust
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from dcggm.preprocessing.rows import arrange
from dcggm.report.groups import Group
from dcggm.roles.given import roles
from dcggm.support.control import Control
from dcggm.support.wording import listed, quoted
from dcggm.table.matching import in_order_of
from dcggm.table.sample import Sample

_SERIES = "permutation"
# Differences this close are equal but for the solver's tolerance, and a tie counts against significance.
_TIE = 1e-6


class Contrast(NamedTuple):
    """Two networks' partial correlations on the same pairs."""

    keys: Ints
    first: Floats
    second: Floats

    @staticmethod
    def of(first: Precision, second: Precision, keys: Ints | None = None) -> "Contrast":
        """On the given pairs, or else on those that are an edge in either."""
        keys = np.union1d(first.keys, second.keys) if keys is None else keys
        return Contrast(keys, _values_at(keys, first), _values_at(keys, second))

    @property
    def sizes(self) -> Floats:
        return np.abs(self.first - self.second)

    @property
    def largest(self) -> float:
        return float(self.sizes.max(initial=0))

    @property
    def strength(self) -> float:
        return float(np.abs(self.first).sum() - np.abs(self.second).sum())


@dataclass(frozen=True)
class ComparisonPlan:
    groups: Sequence[Sample]
    options: Options
    resamples: int
    split: Split | None = None

    def pending(self, done: Outputs) -> list[str]:
        if PILOT not in done:
            return [PILOT]
        return [unit for unit in batches(_SERIES, self.resamples, done) if unit not in done]

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        refits = Refits(self.options, control)
        if unit == PILOT:
            first, second = (network.sparse_precision for network in self._networks(refits))
            observed, trial = Contrast.of(first, second), Refits(self.options, control)
            timing = pace(lambda: self._permute(range(1), observed, trial))
            return observed._asdict() | timing | refits.account()
        return self._permute(read_unit(unit)[1], _observed(done), refits) | refits.account()

    def finish(self, done: Outputs, control: Control) -> ComparedNetwork:
        networks = self._networks(Refits(self.options, control))
        # What was said of a table before it was split concerns neither group alone.
        shared = self.groups[0].warnings if self.split else ()
        notices = [
            *shared,
            *of_groups([[note for note in own.warnings if note not in shared] for own in networks]),
            *(self.split.doubts(self.groups, self.options) if self.split else ()),
        ]
        notices += trouble_notices(done.values(), 2 * self.resamples)
        seconds = seconds_spent(done) + sum(network.diagnostics.solve_seconds for network in networks)
        return ComparedNetwork(
            **vars(with_account(networks[0], seconds, notices)),
            comparison=self._test(done, networks),
        )

    @cached_property
    def _matched(self) -> list[Sample]:
        """With the same variables in the same order, even once each group's adjustments have dropped some."""
        kept = []
        for number, group in enumerate(self.groups, start=1):
            with self._about_group(number):
                kept.append(adjust(group, self.options).rows.names)
        names = tuple(name for name in self.groups[0].names if name not in roles(self.options))
        if lacking := set(kept[0]) ^ set(kept[1]):
            names = tuple(name for name in names if name not in lacking)
            which = listed([quoted(name) for name in sorted(lacking)])
            notice = Notice(
                "variables_left_out",
                f"Left out, because the adjustments keep them in one group only: {which}.",
            )
            first = replace(self.groups[0], warnings=(*self.groups[0].warnings, notice))
            return [arrange(group, self.options).only(names) for group in (first, self.groups[1])]
        if roles(self.options):
            return [self.groups[0], arrange(self.groups[1], self.options).only(names)]
        return [in_order_of(names, group, "the other group") for group in self.groups]

    @cached_property
    def _pool(self) -> tuple[Sample, ResamplingBlocks, int, Persistence | None]:
        """All the adjusted rows, their units, how many are the first group's, and what was taken out."""
        groups = [rows_in_use(group, self.options) for group in self._matched]
        first, second = (ResamplingBlocks.of(group, self.options) for group in groups)
        pool, persistence = pooled(groups, self.options), None
        # Ordinal levels would not survive the filter.
        if first.in_time and second.in_time and not self.options.latent:
            persistence = Persistence.of(series := np.split(pool.matrix, first.bounds[-1:]))
            pool = replace(pool, matrix=np.concatenate([persistence.removed(own) for own in series]))
        return (
            pool,
            ResamplingBlocks(np.append(first.bounds, first.bounds[-1] + second.bounds[1:])),
            first.size,
            persistence,
        )

    def _about_group(self, number: int) -> AbstractContextManager[None]:
        return about_group(number, self.split.describe(number) if self.split else "")

    def _dealt(self, number: int) -> list[Sample]:
        pool, units, n_first, persistence = self._pool
        order = generator(self.options.seed, _SERIES, number).permutation(units.size)
        groups = [pool.rows(units.rows(own)) for own in np.split(order, [n_first])]
        if persistence is None:
            return groups
        return [replace(group, matrix=persistence.restored(group.matrix)) for group in groups]

    def _networks(self, refits: Refits) -> list[Network]:
        networks = []
        for number, group in enumerate(self._matched, start=1):
            with self._about_group(number):
                networks.append(refits.of_input(group))
        return networks

    def _permute(self, numbers: range, observed: Contrast, refits: Refits) -> Output:
        largest, strength, as_large = [], [], np.zeros(len(observed.keys), np.int64)
        for number in numbers:
            first, second = map(refits.of_resample, self._dealt(number))
            if first is not None and second is not None:
                contrast = Contrast.of(first, second)
                largest.append(contrast.largest)
                strength.append(abs(contrast.strength))
                as_large += Contrast.of(first, second, observed.keys).sizes >= observed.sizes - _TIE
        return {"largest": np.array(largest), "strength": np.array(strength), "as_large": as_large}

    def _test(self, done: Outputs, networks: list[Network]) -> Comparison:
        names, split = networks[0].names, self.split
        units, observed = batches(_SERIES, self.resamples, done), _observed(done)
        largest, strength = (gathered(field, units, done) for field in ("largest", "strength"))
        require_some(len(largest))
        alone = (1 + sum(done[unit]["as_large"] for unit in units)) / (1 + len(largest))
        order = np.argsort(-observed.sizes, kind="stable")
        pairs = np.divmod(observed.keys, len(names))
        columns = (
            *pairs,
            observed.first,
            observed.second,
            np.asarray(alone),
            _p_values(observed.sizes, largest),
        )
        rows = zip(*(column[order].tolist() for column in columns), strict=True)
        return Comparison(
            resamples=self.resamples,
            failed=self.resamples - len(largest),
            max_difference=observed.largest,
            p_value=float(_p_values(observed.largest, largest)),
            strength_difference=observed.strength,
            strength_p_value=float(_p_values(abs(observed.strength), strength)),
            edges=tuple(EdgeDifference(names[i], names[j], i, j, *rest) for i, j, *rest in rows),
            by=split.by if split else None,
            groups=tuple(map(Group.of, networks, split.levels if split else (None, None))),
            unassigned=split.unassigned if split else 0,
            units=tuple(
                unit_of(ResamplingBlocks.of(rows_in_use(group, self.options), self.options))
                for group in self._matched
            ),
        )


def _observed(done: Outputs) -> Contrast:
    return Contrast(*(done[PILOT][field] for field in Contrast._fields))


def _values_at(keys: Ints, precision: Precision) -> Floats:
    values = np.zeros(len(keys))
    _, here, there = np.intersect1d(keys, precision.keys, assume_unique=True, return_indices=True)
    values[here] = precision.partial_correlations()[there]
    return values


def _p_values(observed: Floats | float, permuted: Floats) -> Floats:
    """The observed split counts as one of the permutations, so a p-value is never 0."""
    smaller = np.searchsorted(np.sort(permuted), observed - _TIE)
    return np.asarray((1 + len(permuted) - smaller) / (1 + len(permuted)))
