"""A fitted model and the account of how it was reached."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, cast

from dcggm.arrays import Floats, Ints
from dcggm.errors import InputError, Notice
from dcggm.options import Correlation, Method, Options
from dcggm.posterior.evidence import Evidence, Verdicts
from dcggm.posterior.inclusion import InclusionProbabilities
from dcggm.precision import Precision
from dcggm.preprocessing.steps.serial import LaggedEdge
from dcggm.roles.role import ColumnRole
from dcggm.selection.curve import Selection
from dcggm.support.late import load
from dcggm.support.wording import listed, quoted

if TYPE_CHECKING:
    import networkx
    import pandas
    from scipy.sparse import csr_array

    from dcggm.preprocessing.mixed_model import MixedModel
    from dcggm.preprocessing.preparation import Preparation


class _EdgeFields(NamedTuple):
    source: str
    target: str
    i: int
    j: int
    precision: float
    partial_correlation: float


class Edge(_EdgeFields):
    """It unpacks into its six fields. The rest are attributes beside them."""

    probability: float | None = None
    signed: bool = True
    """False if an end is nominal. `partial_correlation` is then a size from 0 to 1."""
    levels: dict[str, dict[str, float]] | None = None
    """For each nominal end, a score for each level. High scores go with high values at the other end."""


@dataclass(frozen=True)
class EdgeRecord:
    """An edge of a further network in a result, with the fields of its `edges`."""

    source: str
    target: str
    i: int
    j: int
    precision: float
    partial_correlation: float
    probability: float | None = None
    signed: bool = True

    @staticmethod
    def of(edge: Edge) -> "EdgeRecord":
        return EdgeRecord(*edge, edge.probability, edge.signed)


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """A field that does not apply to the method or the input is None."""

    converged: bool
    iterations: int
    objective: float
    shrinkage: float
    solve_seconds: float
    duality_gap: float | None = None
    penalty: float | None = None
    objective_after_dc: float | None = None
    objective_after_exchanges: float | None = None
    proven_optimal: bool | None = None
    estimator: str | None = None
    scans: int | None = None
    missing: str | None = None
    rows_used: int | None = None
    effective_n: float | None = None
    chosen: tuple[str, ...] | None = None
    """The options that `auto` set."""
    software: tuple[str, ...] | None = None
    """What the run was made with, dcggm first, each as a name and a version."""


@dataclass(frozen=True)
class Report:
    """A methods paragraph, and the works that it cites."""

    text: str
    references: tuple[str, ...]

    def __str__(self) -> str:
        return "\n\n".join([self.text, *["References"] * bool(self.references), *self.references])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network:
    """A sparse precision matrix with its edges strongest first."""

    names: tuple[str, ...]
    n_samples: int | None
    method: Method
    correlation: Correlation = "pearson"
    sparse_precision: Precision
    probabilities: Floats | None = None
    """That each edge is real, if the criterion computes them."""
    posterior: InclusionProbabilities | None = None
    """The same for every candidate pair. It is not saved."""
    evidence: Evidence | None = None
    """What `dcggm.pairs` reads."""
    mean: Floats | None
    """None when the input was a covariance."""
    diagnostics: Diagnostics
    selection: Selection | None
    warnings: tuple[Notice, ...]
    settings: Options | None = None
    """The options of the run, with the defaults filled in, and whatever `auto` chose."""
    roles: tuple[ColumnRole, ...] = ()
    """What each column of the input was taken for, and why."""
    adjustments: tuple[Notice, ...] = ()
    scale: str = "the input's units"
    """What the precision matrix and the means are of."""
    lagged_edges: tuple[LaggedEdge, ...] | None = None
    between_edges: tuple[EdgeRecord, ...] | None = None
    """With `subject`: the network of the subjects' own means."""
    group_networks: "dict[str, Network] | None" = None
    """In a joint result or a comparison, by level."""
    loadings: Floats | None = None
    """A row for each variable, and a column for each hidden factor of variance 1."""
    preparation: "Preparation | None" = None
    nearest: Ints | None = None
    """A row for each variable: the positions of those most correlated with it. Layouts start from them."""

    def __repr__(self) -> str:
        size = f"{len(self.names)} variables, {self.n_edges} edges"
        return f"<Network of {size}, method {self.method}, warnings {[note.code for note in self.warnings]}>"

    @property
    def n_edges(self) -> int:
        return self.sparse_precision.n_edges

    @property
    def precision(self) -> Floats:
        return self.sparse_precision.dense()

    @property
    def edges(self) -> list[Edge]:
        sparse = self.sparse_precision
        columns = (sparse.i, sparse.j, sparse.values, sparse.partial_correlations())
        edges = [
            Edge(self.names[i], self.names[j], i, j, value, partial)
            for i, j, value, partial in zip(*(column.tolist() for column in columns), strict=True)
        ]
        if self.probabilities is not None:
            for edge, probability in zip(edges, self.probabilities.tolist(), strict=True):
                edge.probability = probability
        if mixed := self.mixed:
            for edge in edges:
                edge.levels = mixed.levels(edge.i, edge.j)
                edge.signed = edge.levels is None
        return edges

    @property
    def verdicts(self) -> Verdicts | None:
        """How many pairs are present, absent and undecided, if the criterion computes that."""
        return self.evidence.counted(len(self.names)) if self.evidence else None

    @property
    def mixed(self) -> "MixedModel | None":
        """With nominal nodes this is the model, and `precision` only sums it up."""
        return self.preparation.mixed if self.preparation else None

    def group(self, level: object) -> "Network":
        """One group's whole network, by its value of `by`. Groups with no names are numbered from 1."""
        networks = self.group_networks or {}
        if not networks:
            raise InputError(
                "no_groups", "This result is of one network. Groups come from `joint` or `compare`."
            )
        for text in (str(level), str(level).removesuffix(".0")):
            if text in networks:
                return networks[text]
        detail = f"There is no group {quoted(level)}. Give one of {listed([*map(quoted, networks)])}."
        raise InputError("unknown_group", detail)

    def to_pandas(self) -> "pandas.DataFrame":
        """The edges, strongest first, with a column for each of their fields."""
        return load("dcggm.exports.conversions").to_pandas(self)

    def to_networkx(self) -> "networkx.Graph":
        """Every variable as a node. An edge's `weight` is the size of its `partial_correlation`."""
        return load("dcggm.exports.conversions").to_networkx(self)

    def to_scipy(self) -> "csr_array":
        """The precision matrix, with both triangles, in the order of `names`."""
        return load("dcggm.exports.conversions").to_scipy(self)

    def report(self) -> Report:
        """A methods paragraph on how this network was made. Print it, or take its `text` and `references`."""
        return cast(Report, load("dcggm.exports.report").write_report(self))

    def save(self, path: str | PathLike[str]) -> None:
        """Write a JSON file that `dcggm.load` opens, in this and every later version."""
        load("dcggm.exports.saved").save(self, path)

    def _repr_html_(self) -> Any:
        return load("dcggm.exports.notebook").as_html(self)


class FittedEstimator(Protocol):
    network_: Network


Model: TypeAlias = Network | FittedEstimator


def network_of(model: Model) -> Network:
    network = getattr(model, "network_", model)
    if isinstance(network, Network):
        return network
    if hasattr(model, "fit"):
        raise InputError("not_fitted", f"This {type(model).__name__} is not fitted yet. Call `fit` first.")
    raise InputError("invalid_input", f"Give a network or a fitted estimator, not a {type(model).__name__}.")
