"""Any job, with its rows checked: for warnings, or first of all so that `auto` can choose the adjustments."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import orjson

from dcggm.arrays import Output
from dcggm.diagnosis.diagnose import Diagnosis, diagnose, settled, unadjusted
from dcggm.diagnosis.examination import Trials
from dcggm.driver.admission import check_request
from dcggm.driver.plan import Outputs, Plan
from dcggm.driver.quick_fit import quick_fit
from dcggm.driver.width import is_wide
from dcggm.errors import Notice, of_groups
from dcggm.network import Network
from dcggm.options import Options
from dcggm.options.adjusting import Adjusting
from dcggm.options.declaration import declared
from dcggm.preprocessing.refusals import is_possible
from dcggm.roles.design import study_design
from dcggm.roles.outcome import roles_in_run
from dcggm.support.control import Control
from dcggm.support.json import restore, to_json
from dcggm.table.sample import Sample

# The name of its unit, under which unfinished jobs have it stored.
_DIAGNOSIS = "survey"


@dataclass(frozen=True)
class AutoAdjustPlan:
    """The choice is a unit of its own, so that every process goes on from the same one."""

    make_plan: Callable[[Options], Plan[Network]]
    samples: Sequence[Sample]
    options: Options
    given: Collection[str]
    one_network: bool = True
    """Whether the job takes all the rows to have the same network."""
    may_choose: Callable[[Options], bool] = bool
    """Any limit of the job's own on what `auto` chooses."""
    _made: list[tuple[Diagnosis, Plan[Network]]] = field(default_factory=list)

    def pending(self, done: Outputs) -> list[str]:
        if self._chooses and _DIAGNOSIS not in done:
            return [_DIAGNOSIS]
        return self._plan(done).pending(_Others(done))

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        if unit == _DIAGNOSIS:
            found = self._diagnose()
            for sample in self.samples:
                check_request(sample, found.options, solving_now=True)
            return {"json": np.frombuffer(to_json(found), np.uint8)}
        return self._plan(done).run(unit, _Others(done), control)

    def finish(self, done: Outputs, control: Control) -> Network:
        network = self._plan(done).finish(_Others(done), control)
        found = self._made[0][0] if self._chooses else self._diagnose()
        texts: dict[str, list[str]] = {}
        for notice in (*found.reasons, *network.adjustments):
            texts.setdefault(notice.code, []).append(notice.message)
        if "correlation" in texts:
            texts["correlation"].append(
                f"Used {found.options.correlation} correlations, "
                "which depend only on the order of the values."
            )
        adjustments = tuple(Notice(code, " ".join(own)) for code, own in texts.items())
        # A job that an earlier version began has no roles stored.
        seeming = found.roles or tuple(study_design(self.samples[0], self.options).roles.values())
        preparation = network.preparation
        if preparation and preparation.mixed:  # new rows come as these did, before any were made nodes
            preparation = replace(preparation, columns=self.samples[0].names)
        return replace(
            network,
            preparation=preparation,
            roles=roles_in_run(seeming, found.options, network.names),
            adjustments=adjustments,
            warnings=(*network.warnings, *found.warnings),
        )

    @property
    def _chooses(self) -> bool:
        return "auto" in (self.options.adjust, self.options.hidden_factors)

    def _plan(self, done: Outputs) -> Plan[Network]:
        if not self._made:
            found = (
                restore(Diagnosis, orjson.loads(done[_DIAGNOSIS]["json"].tobytes()))
                if self._chooses
                else Diagnosis(self.options)
            )
            self._made.append((found, self.make_plan(found.options)))
        return self._made[0][1]

    def _diagnose(self) -> Diagnosis:
        diagnoses = [
            diagnose_sample(sample, self.options, self.given, self.one_network, self.may_choose)
            for sample in self.samples
        ]
        if len(diagnoses) == 1:
            return diagnoses[0]
        # Groups must be treated alike, so each gets whatever either needs and both allow.
        options = plain = unadjusted(self.options)
        for name in ("correlation", *declared(Adjusting)):
            wanted = [
                own.options[name] for own in diagnoses if to_json(own.options[name]) != to_json(plain[name])
            ]
            trials = (replace(options, **{name: value}) for value in _joint(name, wanted))
            options = next((trial for trial in trials if self._allows(trial)), options)
        reasons = [[why for why in own.reasons if options[why.code] != plain[why.code]] for own in diagnoses]
        seeming = diagnoses[0].roles
        if self._chooses:
            left = replace(options, adjust=self.options.adjust)
            diagnoses = [diagnose_sample(sample, left, declared(Options), False) for sample in self.samples]
        warnings = of_groups([own.warnings for own in diagnoses])
        return Diagnosis(settled(options), tuple(of_groups(reasons)), tuple(warnings), seeming)

    def _allows(self, options: Options) -> bool:
        return all(is_possible(sample, settled(options)) for sample in self.samples)


def diagnose_sample(
    sample: Sample,
    options: Options,
    given: Collection[str] = (),
    one_network: bool = True,
    may_choose: Callable[[Options], bool] = bool,
) -> Diagnosis:
    def allowed(before: Options, after: Options) -> bool:
        return (may_choose(after) or not may_choose(before)) and _may_choose(sample, before, after)

    return diagnose(sample, options, given, Trials(allowed, quick_fit), one_network=one_network)


def _may_choose(sample: Sample, before: Options, after: Options) -> bool:
    """A wide job was admitted on the memory that scans take, so it must stay wide."""
    return is_possible(sample, settled(after)) and (is_wide(sample, after) or not is_wide(sample, before))


def _joint(name: str, values: list[Any]) -> list[Any]:
    """What to try for an option that the groups want at these values: all the columns, or the strongest."""
    if name in ("time", "imputation"):
        return values
    if values and isinstance(values[0], tuple):
        return [tuple(dict.fromkeys(column for own in values for column in own)), *values]
    words = declared(Options)[name].words
    return sorted(values, key=lambda value: words.index(value) if value in words else value, reverse=True)


class _Others(Outputs):
    """The outputs of the job's own units. A worker reads each only when it is asked for."""

    def __init__(self, done: Outputs) -> None:
        self._done = done

    def __getitem__(self, unit: str) -> Output:
        return self._done[unit]

    def __contains__(self, unit: object) -> bool:
        return unit in self._done

    def __iter__(self) -> Iterator[str]:
        return (unit for unit in self._done if unit != _DIAGNOSIS)

    def __len__(self) -> int:
        return len(self._done) - (_DIAGNOSIS in self._done)
