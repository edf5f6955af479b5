"""Jobs that estimate one network."""

from dcggm_jobs.backend import Backend
from dcggm_jobs.models.requests import FitRequest, SelectionRequest
from dcggm_jobs.orders import Order
from dcggm_service.routes.versioned import v1_router
from dcggm_service.sources import resolve
from dcggm_service.submission import JobRoute

router = v1_router("estimates")


def _order(body: FitRequest | SelectionRequest, backend: Backend, owner: str) -> Order:
    kind = "fit" if isinstance(body, FitRequest) else "selection"
    return Order(
        kind, (resolve(body, backend, owner),), body.options(), {"centrality": body.centrality}, body.given
    )


JobRoute("fit", "Fit a network of a given sparsity", FitRequest, _order).add_to(router)
JobRoute("selection", "Choose the sparsity, then fit", SelectionRequest, _order).add_to(router)
