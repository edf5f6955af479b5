"""The schema of a result. `dcggm_jobs.outcomes` writes it without building these models."""

from typing import Any

from pydantic import BaseModel, Field

from dcggm.analyses.bootstrap.result import Bootstrap
from dcggm.analyses.comparison.result import Comparison
from dcggm.analyses.joint.result import Joint
from dcggm.analyses.sample_size.result import SampleSize
from dcggm.errors import Notice
from dcggm.graph.nodes import Node
from dcggm.network import Diagnostics, EdgeRecord
from dcggm.options import Method, Options
from dcggm.posterior.evidence import Verdicts
from dcggm.preprocessing.steps.serial import LaggedEdge
from dcggm.roles.role import ColumnRole
from dcggm.selection.curve import Selection


class Edge(BaseModel):
    source: str = Field(examples=["rain"])
    target: str = Field(examples=["soil_moisture"])
    i: int = Field(description="The position of `source` in `names`, from 0. Always below `j`.")
    j: int
    precision: float = Field(examples=[-0.667])
    partial_correlation: float = Field(examples=[0.5])
    probability: float | None = Field(
        None, description="That the edge is real. From the criteria auto and fdr."
    )
    signed: bool = Field(
        True, description="False if an end is nominal. `partial_correlation` is then a size."
    )
    levels: dict[str, dict[str, float]] | None = Field(
        None,
        description="For each nominal end, its levels' scores. High ones go with high ones at the other end.",
    )


class PrecisionMatrix(BaseModel):
    names: list[str]
    precision: list[list[float]]


class PlacedNode(BaseModel):
    i: int = Field(description="The position of `name` in the result's `names`, from 0.")
    name: str
    x: float = Field(description="From 0 to 1, rightward.")
    y: float = Field(description="From 0 to 1, downward, on the same scale as `x`.")
    community: int | None


class Layout(BaseModel):
    nodes: list[PlacedNode] = Field(
        description="Every variable up to 2,000 of them, and beyond that the ends of the edges covered."
    )
    n_edges: int = Field(description="How many of the strongest edges the layout covers.")
    colours: list[str] = Field(description="Of communities 1, 2 and so on, as #rrggbb. Any others are grey.")


class Result(BaseModel):
    names: list[str]
    n_samples: int | None
    method: Method
    n_edges: int
    edges: list[Edge] = Field(description="Strongest first.")
    nodes: list[Node] = Field(description="In the order of `names`.")
    precision_diagonal: list[float]
    precision: list[list[float]] | None = Field(description="On the `scale` given. Null past 500 variables.")
    mean: list[float] | None = Field(None, description="Of each variable. Null for a covariance.")
    diagnostics: Diagnostics
    selection: Selection | None
    bootstrap: Bootstrap | None
    comparison: Comparison | None = Field(description="With it, the other fields describe the first group.")
    joint: Joint | None = Field(
        None, description="With it, the other fields describe what most groups share."
    )
    sample_size: SampleSize | None = Field(
        None, description="With it, the other fields describe the network that was assumed."
    )
    verdicts: Verdicts | None = Field(
        None, description="From the criteria auto and fdr. `/pairs` lists them."
    )
    evidence: dict[str, Any] | None = Field(None, description="What `dcggm.load` needs for `dcggm.pairs`.")
    warnings: list[Notice]
    roles: list[ColumnRole] = Field(
        default_factory=list, description="What each column was taken for, and why."
    )
    adjustments: list[Notice] = Field(default_factory=list, description="What was done to the rows, and why.")
    scale: str | None = Field(None, description="What the precision matrix and the means are of, in words.")
    lagged_edges: list[LaggedEdge] | None = Field(None, description="With `serial` remove. Strongest first.")
    between_edges: list[EdgeRecord] | None = Field(
        None, description="With `subject`: the network of the subjects' means."
    )
    group_networks: list[dict[str, Any]] | None = Field(
        None,
        description="What `dcggm.load` needs for each group. To read one, add `?group=` to any download.",
    )
    loadings: list[list[float]] | None = Field(None, description="Of each variable on each hidden factor.")
    nearest: list[list[int]] | None = Field(
        None, description="Each variable's most correlated others, for layouts. Null past 2,000 variables."
    )
    preparation: dict[str, Any] | None = Field(
        None, description="What `dcggm.load` needs to adjust new rows."
    )
    settings: Options = Field(description="With the defaults filled in, and whatever `auto` chose.")
    seed: int
    version: str = Field(description="The version of dcggm that solved it.")
