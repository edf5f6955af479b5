"""The groups of a joint selection and their pool, each made ready for the sampler."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dcggm.analyses.grouping import levels_of, without_column
from dcggm.arrays import Bools, Ints
from dcggm.checks.rows import FEWEST_ROWS, varies
from dcggm.columns.standard import extremes
from dcggm.driver.problems import Prepared, prepare
from dcggm.errors import InputError
from dcggm.factors.fit import Factors
from dcggm.options import Options
from dcggm.preprocessing.refusals import check_adjustments
from dcggm.roles.given import column, roles
from dcggm.support.control import Control
from dcggm.table.sample import Sample

# A process keeps the groups' matrices between rounds, if they have no more entries than this in all.
_MOST_KEPT = 25_000_000


def pool_of(samples: Sequence[Sample]) -> Sample:
    if len(samples) == 1:
        return samples[0]
    sizes = [own.n_samples or 0 for own in samples]
    matrix = sum(own.matrix * (size / sum(sizes)) for own, size in zip(samples, sizes, strict=True))
    return Sample(np.asarray(matrix), "covariance", samples[0].names, sum(sizes))


@dataclass
class Members:
    samples: Sequence[Sample]
    pool_options: Options
    parameters: Mapping[str, Any]
    kept: tuple[str, ...]
    """The variables that the adjustments leave in the pool."""
    stretches: list[Ints]
    """Each segment's rows, if a series was divided."""
    factors: Factors | None
    """The pool's. Each group's own could settle differently, which would pass for a difference in edges."""
    _prepared: dict[int, Prepared | InputError] = field(default_factory=dict)

    @cached_property
    def levels(self) -> list[str]:
        return self.parameters.get("levels") or levels_of(None, len(self.stretches))

    @cached_property
    def options(self) -> Options:
        """For one group, which has the pool's variables and no column of `by`."""
        options, by = self.pool_options, self.parameters.get("by")
        left_out = set(self.samples[0].names) - {*self.kept, *roles(options)}
        return replace(
            options,
            subject=None if options.subject == by else options.subject,
            time=tuple(name for name in options.time_columns if name != by) or None,
            season=None if options.season == by else options.season,
            covariates=tuple(name for name in options.covariates if name != by),
            unused=(*(name for name in options.unused if name != by), *sorted(left_out)),
            min_prevalence=0.0,
        )

    def sample(self, group: int) -> Sample:
        if len(self.samples) > 1:
            return self.samples[group]
        if self.stretches:
            return self.samples[0].rows(self.stretches[group])
        codes, levels = self._groups
        part = self.samples[0].rows(np.flatnonzero(codes == levels.index(self.levels[group])))
        return without_column(part, self.parameters["by"])

    def prepared(self, group: int, control: Control) -> Prepared | InputError:
        """With a problem that the caller may change, or else why the group has none."""
        if (own := self._prepared.get(group)) is None:
            own = self._prepare(self.sample(group), control)
            if len(self.levels) * len(self.kept) ** 2 <= _MOST_KEPT:
                self._prepared[group] = own
        return own._replace(problem=deepcopy(own.problem)) if isinstance(own, Prepared) else own

    def _prepare(self, sample: Sample, control: Control) -> Prepared | InputError:
        if (sample.n_samples or 0) < FEWEST_ROWS:
            return InputError("too_few_rows", f"It has fewer than {FEWEST_ROWS} rows.")
        try:
            # A nominal variable may have a single level here. It is then constant, like any other.
            check_adjustments(replace(sample, categories=()), replace(self.options, nominal=()))
            return prepare(sample, self.options, control, resampled=True, factors=self.factors)
        except InputError as error:
            return error

    @cached_property
    def _groups(self) -> tuple[Ints, list[str]]:
        return column(self.samples[0], self.parameters["by"], "by").groups()


def constant_variables(prepared: Prepared) -> Bools:
    rows = prepared.adjusted.rows
    return ~varies(*extremes(rows.matrix)) if rows.kind == "data" else np.zeros(rows.n_variables, np.bool_)
