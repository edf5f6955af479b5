"""Memory that the parent shares with its solver processes: which lease each of them holds."""

import mmap
from dataclasses import dataclass

TOKEN_LENGTH = 32
_EMPTY = bytes(TOKEN_LENGTH)


class LeaseSlots:
    """Made before forking. A slot is written by its process alone, or by the parent once that has ended."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._memory = mmap.mmap(-1, count * TOKEN_LENGTH + 1)

    def token(self, index: int) -> str | None:
        content = self._memory[index * TOKEN_LENGTH : (index + 1) * TOKEN_LENGTH]
        return None if 0 in content else content.decode()

    def set_token(self, index: int, token: str | None) -> None:
        self._memory[index * TOKEN_LENGTH : (index + 1) * TOKEN_LENGTH] = token.encode() if token else _EMPTY

    @property
    def closing(self) -> bool:
        return bool(self._memory[-1])

    def close(self) -> None:
        """Tell every process to claim nothing more."""
        self._memory[-1] = 1


@dataclass(frozen=True)
class LeaseSlot:
    """LeaseSlot 0 serves the express lane alone. The others are the worker's solver processes."""

    slots: LeaseSlots
    index: int

    @property
    def express(self) -> bool:
        return self.index == 0

    @property
    def token(self) -> str | None:
        return self.slots.token(self.index)

    def hold(self, token: str | None) -> None:
        self.slots.set_token(self.index, token)

    def free_cores(self) -> int:
        """This process's core, and those of the idle solver processes."""
        others = (index for index in range(1, self.slots.count) if index != self.index)
        return 1 + sum(self.slots.token(index) is None for index in others)
