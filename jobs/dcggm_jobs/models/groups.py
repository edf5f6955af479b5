"""The bodies of jobs on several groups."""

from typing import Annotated, ClassVar

from pydantic import ConfigDict, Field

from dcggm.analyses.comparison.options import Comparing
from dcggm.analyses.joint.options import MOST_GROUPS, Joining
from dcggm.options.estimation import Selecting
from dcggm_jobs.models.derived import Names, with_options
from dcggm_jobs.models.requests import DataMatrix, DataRequest, Labels, Source
from dcggm_jobs.models.uncertainty import EXAMPLE_GROUPS, SMALL_RESAMPLING, ResamplingRequest
from dcggm_jobs.problems import Invalid


class GroupsRequest(DataRequest):
    dividers: ClassVar[tuple[str, ...]] = ("by",)
    """The options that make groups of one input."""

    groups: Annotated[list[Source], Field(min_length=2, max_length=MOST_GROUPS, fail_fast=True)] | None = (
        Field(None, description="Their columns are matched by name.")
    )
    names: Names | None = Field(
        None, description="For the one input, or each group that has a matrix and no `names` of its own."
    )
    data: DataMatrix | None = Field(None, description="In place of `groups`: the rows of them all.")
    dataset_id: str | None = Field(
        None, description="In place of `groups`: an uploaded file that holds them all."
    )
    labels: Labels | None = Field(
        None, description="For the one input: columns that describe the rows, by name."
    )

    def sources(self) -> list[Source]:
        """The groups, or the one input that is to be divided."""
        single = {name: own for name, own in self if name in ("data", "dataset_id", "labels")}
        dividers = {name: getattr(self, name) for name in self.dividers}
        sent = [
            f"`{name}`"
            for name, own in {"groups": self.groups, **single, **dividers}.items()
            if own is not None
        ]
        divided = any(own is not None for own in dividers.values())
        if self.groups is None and divided and (self.data is None) != (self.dataset_id is None):
            return [Source.model_construct(names=self.names, **single)]
        if self.groups is None or len(sent) > 1:
            raise Invalid(
                "one_input_needed",
                f"Send either `groups`, or {' or '.join(f'`{name}`' for name in dividers)} with one of "
                f"`data` and `dataset_id`; this request has {' and '.join(sent) or 'none of them'}.",
            )
        nameless = [group.dataset_id is None and group.names is None for group in self.groups]
        if self.names is not None and not any(nameless):
            raise Invalid(
                "inapplicable_option",
                "`names` applies only to a group with a matrix and no `names`. Remove it, or move it there.",
            )
        return [
            group.model_copy(update={"names": self.names}) if lacks else group
            for group, lacks in zip(self.groups, nameless, strict=True)
        ]


@with_options(Comparing)
class ComparisonRequest(GroupsRequest, ResamplingRequest):
    """Up to 12 `groups`, or one input and a column to divide it `by`; and how to estimate each network."""

    kind = "comparison"
    model_config = ConfigDict(json_schema_extra={"examples": [{"groups": EXAMPLE_GROUPS} | SMALL_RESAMPLING]})


@with_options(Selecting, Joining)
class JointSelectionRequest(GroupsRequest):
    """`groups` of rows or covariances, or one input with `by` or `segments`."""

    kind = "joint"
    dividers = ("by", "segments")
    model_config = ConfigDict(json_schema_extra={"examples": [{"groups": EXAMPLE_GROUPS}]})

    @classmethod
    def noun(cls) -> str:
        return "joint-selection"
