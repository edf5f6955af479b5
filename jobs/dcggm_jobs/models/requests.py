"""Request bodies, built from groups of fields that several kinds of job share."""

import dataclasses
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, WithJsonSchema
from pydantic_core import PydanticCustomError

from dcggm.arrays import Floats
from dcggm.options import Correlation, Criterion, Method, Missing, Options, ShrinkageRule
from dcggm_jobs.problems import Invalid

_LARGEST_INTEGER = 2**53 - 1
_FAIL_FAST = Field(fail_fast=True)


def _cut_out_matrix(value: object, info: ValidationInfo) -> Any:
    """The body's reader parses matrices itself, and leaves `[position in the context]` in their place."""
    if not isinstance(value, list) or info.context is None:
        raise PydanticCustomError("matrix_type", "Input should be a list of rows, such as [[1, 2], [3, 4]]")
    return info.context[value[0]]


def _rows_of(cell: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": {"type": "array", "items": cell}})


_NUMBER = {"type": "number"}
_CUT_OUT = PlainValidator(_cut_out_matrix)
DataMatrix = Annotated[Floats, _CUT_OUT, _rows_of({"anyOf": [_NUMBER, {"type": "null"}]})]
CovarianceMatrix = Annotated[Floats, _CUT_OUT, _rows_of(_NUMBER)]
Count = Annotated[int, Field(ge=0, le=_LARGEST_INTEGER)]
Names = Annotated[list[str], _FAIL_FAST]
Pairs = Annotated[list[Annotated[list[str], _FAIL_FAST, Field(min_length=2, max_length=2)]], _FAIL_FAST]


class RequestModel(BaseModel):
    """A field named `data` or `covariance`, at any depth, must be one of the two matrix types."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class Source(RequestModel):
    """The input: exactly one of `data`, `covariance` and `dataset_id`."""

    data: DataMatrix | None = Field(None, description="A row per observation; null is a missing value.")
    covariance: CovarianceMatrix | None = Field(None, description="A covariance or correlation matrix.")
    dataset_id: str | None = Field(None, description="The id of an uploaded file.")
    n_samples: Count | None = Field(None, description="The number of rows behind a covariance.")
    names: Names | None = Field(None, description="One for each variable.")


class Estimation(RequestModel):
    """How a network is estimated, whatever sets its sparsity."""

    method: Method = "dc"
    penalize_diagonal: bool | None = Field(None, description="For the penalised methods. Default: false.")
    forbidden_edges: Pairs | None = Field(None, description="Pairs of names that get no edge.")
    required_edges: Pairs | None = Field(None, description="Pairs of names that always get an edge.")
    standardize: bool = Field(True, description="Solve on the correlation scale.")
    shrinkage: ShrinkageRule | Annotated[float, Field(ge=0, le=1)] = Field(
        "auto", description="Toward the diagonal: a rule or an intensity."
    )
    correlation: Correlation = "pearson"
    missing: Missing = "auto"
    seed: Count = 0
    centrality: bool = Field(False, description="Add closeness and betweenness to the result's `nodes`.")

    def options(self) -> Options:
        known = {field.name for field in dataclasses.fields(Options)}
        given = {name: value for name, value in self if name in known and value is not None}
        for name in given.keys() & {"forbidden_edges", "required_edges"}:
            given[name] = tuple(map(tuple, given[name]))
        options = Options(**given)
        _refuse_idle_fields(options, set(given))
        return options


def _refuse_idle_fields(options: Options, given: set[str]) -> None:
    """The solver refuses these too, but cannot tell a default value from one that was sent."""
    conditions = {
        "penalize_diagonal": (options.penalised, "`method` is glasso, scad or adaptive_lasso"),
        "folds": (options.criterion == "cv", "`criterion` is cv"),
        "gamma": (options.criterion == "ebic", "`criterion` is ebic"),
    }
    for name, (applies, condition) in conditions.items():
        if name in given and not applies:
            raise Invalid(
                "inapplicable_option", f"`{name}` applies only when {condition}. Remove it, or change that."
            )


class Sparsity(RequestModel):
    max_edges: Count | None = Field(None, description="The most edges that the network may have.")
    penalty: float | None = Field(None, ge=0, description="λ of the penalised methods.")


class Search(RequestModel):
    folds: Count | None = Field(None, description="For `cv`. Default: 5.")
    gamma: float | None = Field(None, ge=0, description="For `ebic`. Default: 0.5.")
    grid: Annotated[list[float], _FAIL_FAST] | None = Field(
        None, description="The budgets, or for a penalised method the penalties, to try. Default: adaptive."
    )


_EXAMPLE: dict[str, Any] = {
    "covariance": [[1, 0.6, 0.3], [0.6, 1, 0.5], [0.3, 0.5, 1]],
    "n_samples": 120,
    "names": ["rain", "soil_moisture", "growth"],
}


class FitRequest(Estimation, Sparsity, Source):
    """An input, and one of `max_edges` and `penalty`."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE | {"max_edges": 2}]})


class SelectionRequest(Estimation, Search, Source):
    """An input, and how to choose the sparsity."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    criterion: Criterion = "auto"
