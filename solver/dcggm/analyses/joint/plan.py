"""A joint selection, as rounds in which the groups sample on their own and then pool what they saw.

Unit "pool" fits all the rows, which gives every group its start. "2:0:5" is the second round's sampling for
groups 0 to 4, and "2:sharing" learns from that round what the groups share.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dcggm.analyses.joint.conclusion import conclude
from dcggm.analyses.joint.members import Members, pool_of
from dcggm.analyses.joint.result import JointNetwork
from dcggm.analyses.joint.rounds import Learnt, Visit, later_visit, learn, pool_visit, single_visit
from dcggm.analyses.resampling.batches import read_unit, seconds_spent
from dcggm.arrays import Output
from dcggm.diagnosis.segments import find_segments
from dcggm.driver.plan import Outputs
from dcggm.driver.problems import prepare
from dcggm.factors.fit import Factors
from dcggm.options import Options
from dcggm.precision import Precision
from dcggm.support.control import Control
from dcggm.table.sample import Sample

# A bad value here shows in `benchmarks.groups --parts joint`.

# The share of the default's iterations in the pool's unit, and in each round after the first.
_POOL_SHARE = 0.125
_SHARES = (0.1, 0.1, 0.5)
# In a round. More would spend longer on leases and storage than on small groups.
_MOST_UNITS = 24

_POOL = "pool"
_SHARING = "sharing"
_LAST = len(_SHARES)


@dataclass(frozen=True)
class JointPlan:
    samples: Sequence[Sample]
    options: Options
    parameters: Mapping[str, Any]
    _members: list[Members] = field(default_factory=list)

    def pending(self, done: Outputs) -> list[str]:
        if _POOL not in done:
            return [_POOL]
        for number in range(_LAST + 1 if len(self._groups(done).levels) > 1 else 0):
            if units := [unit for unit in self._units(number, done) if unit not in done]:
                return units
            if f"{number}:{_SHARING}" not in done:
                return [f"{number}:{_SHARING}"]
        return []

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        started, quiet = time.perf_counter(), replace(control, report=Control.report)
        if unit == _POOL:
            output = self._pool(quiet)
        elif unit.endswith(_SHARING):
            latest, size = int(unit.partition(":")[0]), len(self._groups(done).kept)
            last = Learnt.read(done[f"{latest - 1}:{_SHARING}"]) if latest else None
            output = learn(self._visits(latest, done), Visit.read(done[_POOL]), size, last, control).arrays()
        else:
            number, groups = read_unit(unit)
            output = {}
            for group in groups:
                output |= self._visit(int(number), group, done, quiet).arrays(f"{group}-")
        return output | {"seconds": np.array(time.perf_counter() - started)}

    def finish(self, done: Outputs, control: Control) -> JointNetwork:
        members, pool = self._groups(done), Visit.read(done[_POOL])
        if len(members.levels) == 1:
            return conclude(members, pool, [pool], None, seconds_spent(done), control)
        learnt = Learnt.read(done[f"{_LAST}:{_SHARING}"])
        return conclude(members, pool, self._visits(_LAST, done), learnt, seconds_spent(done), control)

    def _pool(self, control: Control) -> Output:
        pool, segments = pool_of(self.samples), self.parameters.get("segments")
        prepared = prepare(pool, self.options, control)
        stretches = find_segments(pool, self.options, segments, control) if segments else []
        visit = pool_visit(prepared, self.options, 1.0 if len(stretches) == 1 else _POOL_SHARE, control)
        factors = prepared.adjusted.factors if self.options.hidden_factors else None
        return (
            visit.arrays()
            | ({"loadings": factors.loadings, **factors.graph.arrays()} if factors else {})
            | {
                "kept": np.isin(pool.names, prepared.adjusted.rows.names),
                "rows": np.concatenate([np.empty(0, np.int64), *stretches]),
                "lengths": np.array([len(own) for own in stretches], np.int64),
            }
        )

    def _groups(self, done: Outputs) -> Members:
        if not self._members:
            pool = done[_POOL]
            kept = tuple(name for name, own in zip(self.samples[0].names, pool["kept"], strict=True) if own)
            stretches = np.split(pool["rows"], pool["lengths"].cumsum())[:-1]
            factors = (
                Factors(pool["loadings"], None, Precision.from_arrays(pool)) if "loadings" in pool else None
            )
            self._members.append(
                Members(self.samples, self.options, self.parameters, kept, stretches, factors)
            )
        return self._members[0]

    def _units(self, number: int, done: Outputs) -> list[str]:
        count = len(self._groups(done).levels)
        size = math.ceil(count / _MOST_UNITS)
        return [f"{number}:{start}:{min(start + size, count)}" for start in range(0, count, size)]

    def _visits(self, number: int, done: Outputs) -> list[Visit]:
        return [
            Visit.read(done[unit], f"{group}-")
            for unit in self._units(number, done)
            for group in read_unit(unit)[1]
        ]

    def _visit(self, number: int, group: int, done: Outputs, control: Control) -> Visit:
        members, pool = self._groups(done), Visit.read(done[_POOL])
        if not number:
            return single_visit(members, group, pool, pool.posterior.keys, control, stepwise=True)
        learnt = Learnt.read(done[f"{number - 1}:{_SHARING}"])
        return later_visit(members, group, pool, learnt, number, _SHARES[number - 1], control)
