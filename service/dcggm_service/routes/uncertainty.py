"""Jobs that resample or simulate rows."""

from dcggm_jobs.models.groups import ComparisonRequest
from dcggm_jobs.models.planning import SampleSizeRequest
from dcggm_jobs.models.uncertainty import BootstrapRequest
from dcggm_service.routes.versioned import v1_router
from dcggm_service.submission import JobRoute

router = v1_router("uncertainty")


JobRoute("Measure how stable the edges are", BootstrapRequest).add_to(router)
JobRoute("Test whether groups differ", ComparisonRequest).add_to(router)
JobRoute("Find how many rows a study needs", SampleSizeRequest).add_to(router)
