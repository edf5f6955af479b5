"""Jobs that estimate networks."""

from dcggm_jobs.models.groups import JointSelectionRequest
from dcggm_jobs.models.requests import FitRequest, SelectionRequest
from dcggm_service.routes.versioned import v1_router
from dcggm_service.submission import JobRoute

router = v1_router("estimates")


JobRoute("Fit a network of a given sparsity", FitRequest).add_to(router)
JobRoute("Choose the sparsity, then fit", SelectionRequest).add_to(router)
JobRoute("Estimate several networks together", JointSelectionRequest).add_to(router)
