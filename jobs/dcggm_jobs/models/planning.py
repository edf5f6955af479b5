"""The body of a search for a sample size."""

from typing import Annotated

import numpy as np
from pydantic import ConfigDict, Field

from dcggm.analyses.sample_size.options import MOST_VARIABLES, Planning
from dcggm.options.estimation import Selecting
from dcggm_jobs.models.derived import Names, with_options
from dcggm_jobs.models.requests import JobRequest, Source
from dcggm_jobs.problems import Invalid

_LIMITED = Field(min_length=2, max_length=MOST_VARIABLES, fail_fast=True)


class EarlierResult(Source):
    job_id: str


@with_options(Selecting, Planning)
class SampleSizeRequest(JobRequest):
    """The network to expect: `job_id`, or `precision`, or `n_variables`, `density` and `typical_size`."""

    kind = "sample_size"
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"n_variables": 5, "density": 0.4, "typical_size": 0.2, "criterion": "bic", "resamples": 100}
            ]
        }
    )

    job_id: str | None = Field(None, description="An earlier job that succeeded.")
    precision: Annotated[list[Annotated[list[float], _LIMITED]], _LIMITED] | None = Field(
        None, description="A precision matrix."
    )
    names: Names | None = Field(None, description="One for each variable of `precision`.")

    @classmethod
    def noun(cls) -> str:
        return "sample-size"

    def sources(self) -> list[Source]:
        sources: list[Source] = (
            [] if self.job_id is None else [EarlierResult.model_construct(job_id=self.job_id)]
        )
        if self.precision is None:
            return sources
        if any(len(row) != len(self.precision) for row in self.precision):
            raise Invalid("not_square", "`precision` must have as many values in each row as it has rows.")
        return [*sources, Source.model_construct(covariance=np.array(self.precision), names=self.names)]
