"""Running the checks, and choosing their cures for `adjust: auto`."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcggm.adjustments import hidden_factors
from dcggm.adjustments.pipeline import adjust
from dcggm.adjustments.ranks import Ranks
from dcggm.adjustments.refusals import check_adjustments
from dcggm.adjustments.rows import Rows, arrange, roles
from dcggm.adjustments.table import CHECKS
from dcggm.adjustments.unit import Finding
from dcggm.adjustments.view import Sampler, View, some_of
from dcggm.errors import InputError, Notice
from dcggm.options import Options
from dcggm.support.wording import quoted
from dcggm.table.roles import SUBJECT, TIME, name_words
from dcggm.table.sample import Sample

# With fewer rows, chance hides whatever is wrong.
_FEWEST_ROWS = 10
# How often one check may find something more, such as another label that matters.
_MOST_REPEATS = 4


@dataclass(frozen=True)
class Survey:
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


def survey(sample: Sample, options: Options, given: Collection[str] = ()) -> Survey:
    """`given` names the options that the caller set, even to their defaults. `auto` leaves those alone."""
    auto, counting = options.adjust == "auto", options.hidden_factors == "auto"
    closed = set(given) - ({"hidden_factors"} if counting else set()) if auto else set()
    chosen, reasons, warnings = unadjusted(options), [], []
    for finding, possible in _Search(sample, closed, choosing=auto).findings(chosen):
        treating = next(iter(finding.cure))
        if possible and auto:
            chosen = replace(chosen, **finding.cure)
            reasons.append(Notice(treating, finding.seen))
        elif not (counting and not auto and treating == "hidden_factors"):
            warnings.append(_warning(finding, auto, treating in closed))
    if counting and not auto:
        # The count is of the rows as the caller's options leave them, whatever else is wrong with those.
        for finding, _ in _Search(sample, closed, choosing=True).findings(
            chosen, [hidden_factors.check_factors]
        ):
            chosen = replace(chosen, **finding.cure)
            reasons.append(Notice("hidden_factors", finding.seen))
    return Survey(settled(chosen), tuple(reasons), tuple(warnings))


@dataclass(frozen=True)
class _Search:
    sample: Sample
    closed: set[str]
    choosing: bool

    def findings(self, options: Options, checks: Any = CHECKS) -> Iterator[tuple[Finding, bool]]:
        """Each with whether its cure can be applied. Later checks see the rows as if it had been."""
        if self.sample.kind == "covariance":
            yield from self._of_covariance(options)
            return
        if len(self.sample.matrix) < _FEWEST_ROWS:
            return
        sampler = Sampler(self.sample)
        try:
            view = self._view(sampler, options)
        except InputError:  # the job will say why, unless it is only this part of its rows that is too small
            return
        for check in checks:
            for _ in range(_MOST_REPEATS):
                with np.errstate(all="ignore"):
                    finding = check(view)
                if finding is None:
                    break
                cure = {name: value for name, value in finding.cure.items() if name not in self.closed}
                cured = self._cured(view, sampler, cure) if next(iter(finding.cure)) in cure else None
                yield finding._replace(cure=cure) if cured else finding, cured is not None
                if cured is None:
                    break
                view = cured

    def _cured(self, view: View, sampler: Sampler, cure: dict[str, Any]) -> View | None:
        options = replace(view.options, **cure)
        if cure.keys() == {"hidden_factors"}:
            return replace(view, options=options)
        with suppress(InputError):
            if self.choosing:
                check_adjustments(self.sample, options)
            return self._view(sampler, options)
        return None

    def _view(self, sampler: Sampler, options: Options) -> View:
        ordering = self._ordering(options)
        raw = sampler.rows(replace(options, **ordering))
        with np.errstate(all="ignore"):
            rows = adjust(raw, options, resampled=True).rows
            assert isinstance(rows, Rows)
            rows = rows if options.subject else replace(rows, subject=None)
            if options.correlation not in ("pearson", "polychoric"):
                rows = Ranks.of(rows, options).apply(rows)
        return View(self.sample, options, rows, raw, ordering, sampler.extremes, self.choosing)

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
        if finding := hidden_factors.find_in(
            correlation, sample.n_samples, names, items=True, choosing=self.choosing
        ):
            yield finding, "hidden_factors" not in self.closed


def _warning(finding: Finding, auto: bool, closed: bool) -> Notice:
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
        advice = f"`adjust` auto could not set {cure} on this input. Set that yourself to see why."
    return Notice(finding.code, f"{finding.seen} {finding.harm} {advice}")
