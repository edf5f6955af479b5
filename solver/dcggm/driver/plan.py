"""A computation cut into independent units, so that one process or many give the same answer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Protocol, TypeAlias, TypeVar

from dcggm.arrays import Output
from dcggm.support.control import Control

Outputs: TypeAlias = Mapping[str, Output]

Answer_co = TypeVar("Answer_co", covariant=True)


class Plan(Protocol[Answer_co]):
    """Rounds of units. A plan is cheap to build, and all its progress lives in `done`."""

    def pending(self, done: Outputs) -> list[str]:
        """Name the units of the next round, none of them in `done`. With none left, call `finish`."""

    def run(self, unit: str, done: Outputs, control: Control) -> Output:
        """Run one unit. It reads only the outputs of earlier rounds."""

    def finish(self, done: Outputs, control: Control) -> Answer_co:
        """Combine the outputs."""


def run_plan(
    plan: Plan[Answer_co],
    control: Control | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
    run_round: Callable[[list[str], Outputs], Iterable[Output]] | None = None,
) -> Answer_co:
    """Run a whole plan, here unless `run_round` takes the units. Finishing is a unit, with its parts."""
    control = control or Control()
    done: dict[str, Output] = {}
    while units := plan.pending(done):
        total = len(done) + len(units) + 1
        on_progress(len(done), total)
        outputs = (
            run_round(units, dict(done)) if run_round else (plan.run(unit, done, control) for unit in units)
        )
        for unit, output in zip(units, outputs, strict=True):
            done[unit] = output
            on_progress(len(done), total)
    parts = [0, 0]

    def report(part: int, n_parts: int) -> None:
        parts[:] = max(part, parts[0]), max(n_parts, parts[1])  # a second search must not set it back
        on_progress(len(done) + parts[0], len(done) + parts[1] + 1)

    if not done:
        report(0, 0)
    answer = plan.finish(done, replace(control, report=report))
    report(parts[1] + 1, parts[1])
    return answer
