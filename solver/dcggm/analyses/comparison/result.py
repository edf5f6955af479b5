"""What a comparison adds to a network. Every edge value is a partial correlation."""

from dataclasses import dataclass

from dcggm.analyses.resampling.units import Unit
from dcggm.network import Network
from dcggm.report.groups import Group


@dataclass(frozen=True)
class EdgeDifference:
    source: str
    target: str
    i: int
    j: int
    first: float
    second: float
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`p_value` tests `max_difference`. `edges` has those of either group, the largest difference first."""

    resamples: int
    failed: int
    max_difference: float
    p_value: float
    strength_difference: float
    strength_p_value: float
    edges: tuple[EdgeDifference, ...]
    by: str | None = None
    groups: tuple[Group, ...] = ()
    """The first and the second. Release 0.1.0 stored none."""
    unassigned: int = 0
    """Rows with no value of `by`."""
    units: tuple[Unit, ...] = ("rows", "rows")
    """What was dealt out of each group."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ComparedNetwork(Network):
    """The network of the first group."""

    comparison: Comparison
