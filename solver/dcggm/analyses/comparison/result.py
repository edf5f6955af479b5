"""What a comparison adds to a network. Every edge value is a partial correlation."""

from dataclasses import dataclass

from dcggm.analyses.resampling.units import Unit
from dcggm.errors import InputError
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
    partial_correlations: tuple[float, ...] | None = None
    """In every group, if there are three or more. The p-values are then of its largest difference."""


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """Two of three or more groups, by their levels. The adjusted p-values allow for every contrast."""

    first: str
    second: str
    max_difference: float
    p_value: float
    adjusted_p_value: float
    strength_difference: float
    strength_p_value: float
    adjusted_strength_p_value: float
    edges: tuple[EdgeDifference, ...]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`p_value` tests whether any edge differs. `edges` has every group's, the largest difference first."""

    resamples: int
    failed: int
    max_difference: float
    p_value: float
    strength_difference: float
    """Of three or more groups: the largest between any two."""
    strength_p_value: float
    edges: tuple[EdgeDifference, ...]
    by: str | None = None
    groups: tuple[Group, ...] = ()
    """Release 0.1.0 stored none."""
    unassigned: int = 0
    """Rows with no value of `by`."""
    units: tuple[Unit, ...] = ("rows", "rows")
    """What was dealt out of each group."""
    paired: bool = False
    """Whether permutations stayed within each `subject`."""
    subject: str | None = None
    contrasts: tuple[Contrast, ...] = ()

    @property
    def levels(self) -> list[str]:
        named = [own.level for own in self.groups] or [None, None]
        return [str(number) if level is None else level for number, level in enumerate(named, start=1)]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ComparedNetwork(Network):
    """The network of the first group."""

    comparison: Comparison

    def group(self, level: object) -> Network:
        if self.group_networks:
            return super().group(level)
        if str(level) == self.comparison.levels[0]:
            return Network(**{name: own for name, own in vars(self).items() if name != "comparison"})
        raise InputError(
            "group_not_stored",
            "This comparison is from a release that kept only the first group's whole network. Run it again.",
        )
