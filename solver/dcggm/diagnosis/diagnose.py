"""Running the checks, and choosing their cures for `adjust: auto`."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from dcggm.columns.blocks import some_of
from dcggm.diagnosis.checks import ROW_CHECKS, VALUE_CHECKS, Check
from dcggm.diagnosis.excerpt import Excerpt
from dcggm.diagnosis.factors import check_factors, find_in
from dcggm.diagnosis.finding import Finding
from dcggm.diagnosis.view import View
from dcggm.errors import InputError, Notice
from dcggm.options import Options
from dcggm.preprocessing.pipeline import adjust, adjust_cells, adjusts_rows
from dcggm.preprocessing.rows import Rows, arrange
from dcggm.preprocessing.steps.ranks import Ranks
from dcggm.roles.given import roles
from dcggm.roles.names import SUBJECT, TIME, name_words
from dcggm.support.wording import quoted
from dcggm.table.sample import Sample

# With fewer rows, chance hides whatever is wrong.
FEWEST_CHECKED_ROWS = 10
# How often one check may find something more, such as another label that matters.
_MOST_REPEATS = 4


# Whether `auto` may go from one set of options to another.
Permission: TypeAlias = Callable[[Options, Options], bool]


@dataclass(frozen=True)
class Diagnosis:
    options: Options
    """With nothing left to choose."""
    reasons: tuple[Notice, ...] = ()
    """What was seen, under the name of each option that was chosen for it."""
    warnings: tuple[Notice, ...] = ()


def unadjusted(options: Options) -> Options:
    """What `auto` comes to when it finds nothing."""
    count = 0 if options.hidden_factors == "auto" else options.hidden_factors
    return replace(options, adjust="none", hidden_factors=count)


def settled(options: Options) -> Options:
    """`auto` accepts `lags` in case it removes serial dependence. Otherwise they do not apply."""
    return options if options.serial == "remove" else replace(options, lags=Options.lags)


@np.errstate(all="ignore")  # an overflow only means that a check finds nothing
def diagnose(
    sample: Sample, options: Options, given: Collection[str] = (), may_choose: Permission = lambda *_: True
) -> Diagnosis:
    """`given` names the options that the caller set, even to their defaults. `auto` leaves those alone."""
    auto, counting = options.adjust == "auto", options.hidden_factors == "auto"
    closed = set(given) - ({"hidden_factors"} if counting else set()) if auto else set()
    chosen, reasons, warnings = unadjusted(options), [], []
    for finding, possible in _Examination(sample, closed, may_choose, choosing=auto).findings(chosen):
        treating = next(iter(finding.cure))
        if possible and auto:
            chosen = replace(chosen, **finding.cure)
            reasons.append(Notice(treating, finding.seen))
        elif not (counting and not auto and treating == "hidden_factors"):
            warnings.append(_warning(finding, auto, treating in closed, possible))
    if counting and not auto:
        # The count is of the rows as the caller's options leave them, whatever else is wrong with those.
        search = _Examination(sample, closed, may_choose, choosing=True)
        for finding, _ in search.findings(chosen, [check_factors]):
            chosen = replace(chosen, **finding.cure)
            reasons.append(Notice("hidden_factors", finding.seen))
    return Diagnosis(settled(chosen), tuple(reasons), tuple(warnings))


@dataclass(frozen=True)
class _Examination:
    sample: Sample
    closed: set[str]
    may_choose: Permission
    choosing: bool

    def findings(
        self, options: Options, checks: Sequence[Check] = (*VALUE_CHECKS, *ROW_CHECKS)
    ) -> Iterator[tuple[Finding, bool]]:
        """Each with whether its cure can be applied. Later checks see the rows as if it had been."""
        if self.sample.kind == "covariance":
            yield from self._of_covariance(options)
            return
        if len(self.sample.matrix) < FEWEST_CHECKED_ROWS:
            return
        early = checks[0] in VALUE_CHECKS
        view = self._view(options, early)
        for check in checks:
            if view and early and check not in VALUE_CHECKS:
                early, options = False, view.options
                view = self._view(options, early) if adjusts_rows(options) or options.ranked else view
            if view is None:  # the job will say why, unless only this part of its rows is too small
                return
            for _ in range(_MOST_REPEATS):
                if (finding := check(view)) is None:
                    break
                cure = {name: value for name, value in finding.cure.items() if name not in self.closed}
                cured = self._cured(view, cure, early) if next(iter(finding.cure)) in cure else None
                yield finding._replace(cure=cure) if cured else finding, cured is not None
                if cured is None:
                    break
                view = cured

    @cached_property
    def _excerpt(self) -> Excerpt:
        return Excerpt(self.sample)

    def _cured(self, view: View, cure: dict[str, Any], early: bool) -> View | None:
        options = replace(view.options, **cure)
        if self.choosing and not self.may_choose(view.options, options):
            return None
        return replace(view, options=options) if "hidden_factors" in cure else self._view(options, early)

    def _view(self, options: Options, early: bool) -> View | None:
        ordering = self._ordering(options)
        try:
            raw = self._excerpt.rows(replace(options, **ordering))
            rows = adjust_cells(raw, options) if early else adjust(raw, options, resampled=True).rows
        except InputError:
            return None
        assert isinstance(rows, Rows)
        rows = rows if options.subject else replace(rows, subject=None)
        if options.ranked and not early:
            rows = Ranks.of(rows, options).apply(rows)
        return View(self._excerpt, options, rows, raw, ordering, self.choosing)

    def _ordering(self, options: Options) -> dict[str, Any]:
        """The labels that seem to give the subject and the time, where the options do not."""
        labels, guess = self.sample.labels, dict[str, Any]()
        if options.subject is None and "subject" not in self.closed:
            for name, (values, *_) in labels.items():
                people = name not in roles(options) and SUBJECT.fullmatch(name_words(name))
                if people and np.isfinite(values).all() and 2 * len(np.unique(values)) <= len(values):
                    guess = {"subject": name}
                    break
        if options.time is None and "time" not in self.closed:
            for name in sorted(labels, key=lambda name: not labels[name].dated):
                if name != options.subject and (labels[name].dated or TIME.fullmatch(name_words(name))):
                    with suppress(InputError):
                        rows = arrange(self.sample, replace(options, time=name, **guess), copy=False)
                        if 2 * len(rows.following(1)) > len(rows.source):
                            return guess | {"time": name}
        return guess

    def _of_covariance(self, options: Options) -> Iterator[tuple[Finding, bool]]:
        sample, some = self.sample, some_of(self.sample.n_variables)
        if options.hidden_factors or sample.n_samples is None:
            return
        scale, names = np.sqrt(sample.matrix.diagonal()[some]), [sample.names[column] for column in some]
        correlation = (sample.matrix[np.ix_(some, some)] / scale / scale[:, None]).clip(-1, 1)
        if finding := find_in(
            correlation,
            sample.n_samples,
            names,
            items=True,
            all_variables=len(some) == sample.n_variables,
            choosing=self.choosing,
        ):
            yield finding, "hidden_factors" not in self.closed


def _warning(finding: Finding, auto: bool, closed: bool, possible: bool) -> Notice:
    def spelt(name: str, value: object) -> str:
        if isinstance(value, tuple):
            return " and ".join(map(quoted, value))
        return quoted(value) if name in ("subject", "time") else str(value)

    cure = " and ".join(
        f"`{name}` to {spelt(name, value)}"
        for name, value in finding.cure.items()
        if (name, value) != ("lags", 1)
    )
    if not auto:
        advice = f"Set `adjust` to auto, or {cure}."
    elif closed:
        advice = f"`adjust` auto kept to the options that you gave. To treat it, set {cure}."
    else:
        advice = f"`adjust` auto could not set {cure} in this request. Set that yourself to see why."
    # As lists, so that a stored result gives back the same.
    options = {name: list(own) if isinstance(own, tuple) else own for name, own in finding.cure.items()}
    return Notice(
        finding.code, f"{finding.seen} {finding.harm} {advice}", options if possible or closed else None
    )
