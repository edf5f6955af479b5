"""The kinds of job. A new one needs a file here and a line in the table."""

from collections.abc import Callable
from typing import Any

from dcggm_jobs.orders import Order
from dcggm_worker.kinds import estimate, uncertainty
from dcggm_worker.kinds.work import Work

KINDS: dict[str, Callable[[Order], Work[Any]]] = {
    "fit": estimate.prepare,
    "selection": estimate.prepare,
    "bootstrap": uncertainty.prepare_bootstrap,
    "comparison": uncertainty.prepare_comparison,
}
