"""Fits and selections."""

from dcggm.estimate import plan_estimate

from dcggm.network import Network
from dcggm_jobs.orders import Order
from dcggm_jobs.outcomes import Outcome, result_document
from dcggm_worker.kinds.work import Work


def prepare(order: Order) -> Work[Network]:
    sample, _, notices = order.inputs[0]

    def present(network: Network) -> Outcome:
        return Outcome(result_document(network, order.options, notices), network)

    return Work(plan_estimate(sample, order.options), present)
