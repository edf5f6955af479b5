"""A computation cut into independent units, so that one process or many give the same answer."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

# Numbers and fixed-width strings only, so that an output can be stored without pickle.
Output: TypeAlias = dict[str, NDArray[Any]]
Outputs: TypeAlias = Mapping[str, Output]

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Answer_co = TypeVar("Answer_co", covariant=True)


@dataclass(frozen=True)
class Control:
    """The caller's hold on a running solver."""

    check: Callable[[], None] = lambda: None
    """Called between steps. Whatever it raises stops the solver and reaches the caller."""

    threads: int = 1
    """Cores the solver may use. The answer does not depend on it."""

    def map(self, function: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Apply `function` to independent items, on threads if there are cores for them."""
        if self.threads == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))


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
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> Answer_co:
    """Run a whole plan in this process. Finishing counts as one unit of progress."""
    control = control or Control()
    done: dict[str, Output] = {}
    while units := plan.pending(done):
        total = len(done) + len(units) + 1
        for unit in units:
            on_progress(len(done), total)
            done[unit] = plan.run(unit, done, control)
    on_progress(len(done), len(done) + 1)
    answer = plan.finish(done, control)
    on_progress(len(done) + 1, len(done) + 1)
    return answer
