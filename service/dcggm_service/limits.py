"""Refusal of jobs that are too large, before any of their work is done."""

from collections.abc import Sequence

from dcggm.driver.planning import peak_bytes
from dcggm.readers.limits import too_many_variables
from dcggm_jobs.capacity import WorkerInfo, available_memory
from dcggm_jobs.orders import Order
from dcggm_jobs.problems import Invalid
from dcggm_jobs.settings import GIB, Settings


def check_limits(order: Order, settings: Settings, workers: Sequence[WorkerInfo]) -> None:
    variables = max(sample.n_variables for sample in order.samples)
    if variables > settings.max_variables:
        raise too_many_variables(variables, settings.max_variables)
    options = order.options
    counts = {
        "folds": (options.judge.n_folds(options), settings.max_folds),
        "grid": (len(options.grid or ()), settings.max_grid),
        "resamples": (order.parameters.get("resamples", 0), settings.max_resamples),
    }
    for name, (count, limit) in counts.items():
        if count > limit:
            raise Invalid(
                "limit_exceeded",
                f"`{name}` asks for {count:,}, and the limit is {limit:,} (DCGGM_MAX_{name.upper()}). "
                "Ask for fewer.",
            )
    rows = sum(len(sample.matrix) for sample in order.samples)
    _check_memory(peak_bytes(variables, rows, options), settings, workers)


def _check_memory(needed: int, settings: Settings, workers: Sequence[WorkerInfo]) -> None:
    # Any worker may get the job, so the smallest one decides.
    announced = min((worker.memory_bytes for worker in workers), default=None)
    limit = settings.worker_memory_bytes or announced or available_memory()
    if needed > limit:
        raise Invalid(
            "not_enough_memory",
            f"This job needs about {needed / GIB:.3g} GiB of memory, and a worker has {limit / GIB:.3g} GiB "
            "(DCGGM_WORKER_MEMORY_BYTES). Send fewer variables, or check whether the matrix is transposed.",
        )
