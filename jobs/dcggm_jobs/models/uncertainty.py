"""The bodies of jobs that resample."""

from typing import TYPE_CHECKING, Any

from pydantic import ConfigDict

from dcggm.analyses.bootstrap.options import Bootstrapping
from dcggm.analyses.resampling.options import Resampling, selecting_by_default
from dcggm.options import Options
from dcggm.options.estimation import Sparsity, Tuning
from dcggm_jobs.models.derived import with_options
from dcggm_jobs.models.requests import DataRequest, Source

_NAMES = ["rain", "soil_moisture", "growth"]
_NORTH = [[61, 28, 42], [58, 27, 51], [75, 36, 60], [40, 22, 38], [52, 30, 47], [69, 31, 55], [47, 26, 49]]
_SOUTH = [[33, 19, 44], [51, 24, 40], [28, 15, 41], [45, 25, 36], [39, 18, 47], [56, 27, 43], [42, 22, 35]]
SMALL_RESAMPLING: dict[str, Any] = {"max_edges": 2, "resamples": 100}
EXAMPLE_GROUPS: list[Any] = [{"names": _NAMES, "data": rows} for rows in (_NORTH, _SOUTH)]


@with_options(Sparsity, Tuning, Resampling)
class ResamplingRequest(DataRequest):
    if TYPE_CHECKING:
        resamples: int

    def options(self) -> Options:
        return selecting_by_default(super().options())


@with_options(Bootstrapping)
class BootstrapRequest(ResamplingRequest, Source):
    """Rows, and either a sparsity for every resample or a criterion to choose it by."""

    kind = "bootstrap"
    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE_GROUPS[0] | SMALL_RESAMPLING]})
