"""What a result says of how its sparsity was chosen."""

from dataclasses import dataclass

from dcggm.options import CriterionName


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """One sparsity that was tried. Lower scores are better; a point that failed has none."""

    max_edges: int | None = None
    penalty: float | None = None
    n_edges: int | None = None
    score: float | None = None
    standard_error: float | None = None
    objective: float | None = None
    failed: bool = False


@dataclass(frozen=True, kw_only=True)
class Selection:
    criterion: CriterionName
    max_edges: int | None
    penalty: float | None
    curve: tuple[CurvePoint, ...]
    expected_false_edges: float | None = None
