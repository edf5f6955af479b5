"""How a caller stops a running solver, and lends it cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Control:
    """The caller's hold on a running solver."""

    check: Callable[[], None] = lambda: None
    """Called between steps. Whatever it raises stops the solver and reaches the caller."""

    report: Callable[[int, int], object] = lambda done, total: None
    """Told how far a long step has come."""

    threads: int = 1
    """Cores the solver may use. The answer does not depend on it."""

    def map(self, function: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Apply `function` to independent items, on threads if there are cores for them."""
        if self.threads == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))
