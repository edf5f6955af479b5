"""An uploaded file, as the service understood it."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from dcggm.errors import Notice
from dcggm.options.reading import ReadOptions
from dcggm.readers.source import Reading
from dcggm.roles.role import ColumnRole
from dcggm.table.sample import Kind
from dcggm_jobs.models.derived import with_options


@with_options(ReadOptions)
class UploadQuery(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    def options(self) -> ReadOptions:
        return ReadOptions(**dict(self))


class Dataset(BaseModel):
    id: str = Field(description="Give this as `dataset_id` in a job.")
    kind: Kind
    names: list[str] = Field(examples=[["rain", "soil_moisture", "growth"]])
    shape: list[int] = Field(description="The matrix's rows and columns.", examples=[[120, 3]])
    n_samples: int | None = Field(description="The rows of data, or those a covariance's file states.")
    n_variables: int
    n_missing: int = Field(description="Cells without a value.")
    labels: list[str] = Field(default_factory=list, description="The text, identifier and date columns.")
    roles: list[ColumnRole] = Field(
        default_factory=list, description="What `adjust` auto takes each column for, and why."
    )
    reading: Reading
    warnings: list[Notice] = Field(description="What was skipped or guessed. Every result repeats these.")
    created_at: datetime
    expires_at: datetime
