"""Jobs that estimate networks."""

from collections.abc import Sequence

from dcggm.errors import Notice
from dcggm.estimate import plan_estimate
from dcggm.network import Network
from dcggm.plan import Plan
from dcggm_jobs.orders import Order
from dcggm_jobs.outcomes import Outcome, result_document
from dcggm_worker.kinds.work import Work


def prepare(order: Order) -> Work[Network]:
    sample, _, notices = order.inputs[0]
    return network_work(plan_estimate(sample, order.options), order, notices)


def network_work(plan: Plan[Network], order: Order, notices: Sequence[Notice]) -> Work[Network]:
    def present(network: Network) -> Outcome:
        centrality = order.parameters.get("centrality", False)
        return Outcome(result_document(network, order.options, notices, centrality=centrality), network)

    return Work(plan, present)
