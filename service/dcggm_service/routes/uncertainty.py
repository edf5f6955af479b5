"""Jobs that resample rows."""

from dcggm.uncertainty.checks import about_group, check_groups, check_resampling, count_subsamples
from dcggm_jobs.backend import Backend
from dcggm_jobs.models.uncertainty import BootstrapRequest, ComparisonRequest
from dcggm_jobs.orders import Order
from dcggm_service.routes.versioned import v1_router
from dcggm_service.sources import resolve
from dcggm_service.submission import JobRoute

router = v1_router("uncertainty")


def _bootstrap(body: BootstrapRequest, backend: Backend, owner: str) -> Order:
    source = resolve(body, backend, owner)
    check_resampling(source.sample, body.resamples)
    parameters = body.model_dump(include={"resamples", "subsamples", "centrality"})
    parameters["subsamples"] = count_subsamples(parameters["subsamples"], body.resamples)
    return Order("bootstrap", (source,), body.options(), parameters, body.given)


def _comparison(body: ComparisonRequest, backend: Backend, owner: str) -> Order:
    inputs = []
    for number, group in enumerate(body.named_groups(), start=1):
        with about_group(number):
            inputs.append(resolve(group, backend, owner))
    order = Order(
        "comparison",
        tuple(inputs),
        body.options(),
        body.model_dump(include={"resamples", "centrality"}),
        body.given,
    )
    check_groups(order.samples, order.options, body.resamples)
    return order


JobRoute("bootstrap", "Measure how stable the edges are", BootstrapRequest, _bootstrap).add_to(router)
JobRoute("comparison", "Test whether two groups differ", ComparisonRequest, _comparison).add_to(router)
