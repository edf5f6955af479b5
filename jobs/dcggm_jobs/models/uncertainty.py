"""The bodies of bootstraps and comparisons."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import ConfigDict, Field

from dcggm.analyses.bootstrap.options import Bootstrapping
from dcggm.analyses.comparison.options import Comparing
from dcggm.analyses.resampling.options import Resampling, selecting_by_default
from dcggm.options import Options
from dcggm.options.estimation import Sparsity, Tuning
from dcggm_jobs.models.derived import Names, with_options
from dcggm_jobs.models.requests import DataMatrix, JobRequest, Labels, Source
from dcggm_jobs.problems import Invalid

_NAMES = ["rain", "soil_moisture", "growth"]
_NORTH = [[61, 28, 42], [58, 27, 51], [75, 36, 60], [40, 22, 38], [52, 30, 47], [69, 31, 55], [47, 26, 49]]
_SOUTH = [[33, 19, 44], [51, 24, 40], [28, 15, 41], [45, 25, 36], [39, 18, 47], [56, 27, 43], [42, 22, 35]]
_SMALL: dict[str, Any] = {"max_edges": 2, "resamples": 100}
_GROUPS: list[Any] = [{"names": _NAMES, "data": rows} for rows in (_NORTH, _SOUTH)]


@with_options(Sparsity, Tuning, Resampling)
class ResamplingRequest(JobRequest):
    if TYPE_CHECKING:
        resamples: int

    def options(self) -> Options:
        return selecting_by_default(super().options())


@with_options(Bootstrapping)
class BootstrapRequest(ResamplingRequest, Source):
    """Rows, and either a sparsity for every resample or a criterion to choose it by."""

    kind = "bootstrap"
    model_config = ConfigDict(json_schema_extra={"examples": [_GROUPS[0] | _SMALL]})


@with_options(Comparing)
class ComparisonRequest(ResamplingRequest):
    """Two `groups`, or one input and a column to divide it `by`; and how to estimate each network."""

    kind = "comparison"
    model_config = ConfigDict(json_schema_extra={"examples": [{"groups": _GROUPS} | _SMALL]})

    groups: Annotated[list[Source], Field(min_length=2, max_length=2, fail_fast=True)] | None = Field(
        None, description="Their columns are matched by name."
    )
    names: Names | None = Field(
        None, description="For the one input, or each group that has `data` and no `names` of its own."
    )
    data: DataMatrix | None = Field(None, description="With `by`: the rows of both groups.")
    dataset_id: str | None = Field(None, description="With `by`: an uploaded file that holds both groups.")
    labels: Labels | None = Field(None, description="With `by`: columns that describe the rows, by name.")
    if TYPE_CHECKING:
        by: str | None = None

    def sources(self) -> list[Source]:
        """The two groups, or with `by` the one input."""
        single = {name: own for name, own in self if name in ("data", "dataset_id", "labels", "by")}
        sent = [f"`{name}`" for name, own in {"groups": self.groups, **single}.items() if own is not None]
        one_input = self.by is not None and (self.data is None) != (self.dataset_id is None)
        if self.groups is None and one_input:
            return [Source.model_construct(names=self.names, **single)]
        if self.groups is None or len(sent) > 1:
            raise Invalid(
                "one_input_needed",
                "Send either two `groups`, or `by` with one of `data` and `dataset_id`; this request has "
                f"{' and '.join(sent) or 'none of them'}.",
            )
        nameless = [group.data is not None and group.names is None for group in self.groups]
        if self.names is not None and not any(nameless):
            raise Invalid(
                "inapplicable_option",
                "`names` applies only to a group with `data` and no `names`. Remove it, or move it there.",
            )
        return [
            group.model_copy(update={"names": self.names}) if lacks else group
            for group, lacks in zip(self.groups, nameless, strict=True)
        ]
