"""What a joint selection adds to a network."""

from dataclasses import dataclass

from dcggm.network import EdgeRecord, Network
from dcggm.report.groups import Group

# A pair with at least this probability is said to differ.
CLEAR = 0.9


@dataclass(frozen=True, kw_only=True)
class JointGroup(Group):
    """A segment also has its first and last row in time, counted from 0 in the input."""

    level: str
    edges: tuple[EdgeRecord, ...]
    first_row: int | None = None
    last_row: int | None = None


@dataclass(frozen=True)
class Difference:
    """The `probability` that a pair differs, in presence or size. `partial_correlations` follow `groups`."""

    source: str
    target: str
    i: int
    j: int
    probability: float
    partial_correlations: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Joint:
    """`differences` has the likeliest first. It leaves out only pairs that stand out in no group."""

    groups: tuple[JointGroup, ...]
    differences: tuple[Difference, ...]
    by: str | None = None
    segments: str | None = None
    """`auto` or a number, as it was asked."""
    unassigned: int = 0
    """Rows with no value of `by`."""

    @property
    def clear_differences(self) -> list[Difference]:
        return [own for own in self.differences if own.probability >= CLEAR]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JointNetwork(Network):
    """The edges that most of the groups have, with the weights of their pooled rows."""

    joint: Joint
