"""The kinds of job, each as the plan that it runs."""

from collections.abc import Callable

from dcggm.driver.plan import Plan
from dcggm.driver.planning import plan_estimate
from dcggm.network import Network
from dcggm.uncertainty.bootstrap import BootstrapPlan
from dcggm.uncertainty.comparison import ComparisonPlan
from dcggm_jobs.orders import Order

KINDS: dict[str, Callable[[Order], Plan[Network]]] = {
    "fit": lambda order: plan_estimate(order.samples[0], order.options),
    "selection": lambda order: plan_estimate(order.samples[0], order.options),
    "bootstrap": lambda order: BootstrapPlan(
        order.samples[0], order.options, order.parameters["resamples"], order.parameters["subsamples"]
    ),
    "comparison": lambda order: ComparisonPlan(order.samples, order.options, order.parameters["resamples"]),
}
