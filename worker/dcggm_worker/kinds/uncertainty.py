"""Bootstraps and comparisons."""

from dcggm.network import Network
from dcggm.uncertainty.bootstrap import BootstrapPlan
from dcggm.uncertainty.comparison import ComparisonPlan, of_groups
from dcggm_jobs.orders import Order
from dcggm_worker.kinds.estimate import network_work
from dcggm_worker.kinds.work import Work


def prepare_bootstrap(order: Order) -> Work[Network]:
    sample, _, notices = order.inputs[0]
    plan = BootstrapPlan(sample, order.options, order.parameters["resamples"], order.parameters["subsamples"])
    return network_work(plan, order, notices)


def prepare_comparison(order: Order) -> Work[Network]:
    plan = ComparisonPlan(order.samples, order.options, order.parameters["resamples"])
    return network_work(plan, order, of_groups([item.notices for item in order.inputs]))
