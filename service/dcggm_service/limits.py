"""Refusal of jobs that are too large, before any of their work is done."""

from collections.abc import Sequence

from dcggm.analyses.registry import ANALYSES
from dcggm.driver.memory import check_memory
from dcggm.driver.width import LARGEST_MATRIX
from dcggm.graph.nodes import check_centrality
from dcggm.readers.limits import too_many_variables
from dcggm.support.memory import available_memory
from dcggm_jobs.capacity import WorkerInfo
from dcggm_jobs.orders import Order
from dcggm_jobs.problems import Invalid
from dcggm_jobs.settings import GIB, Settings


def check_limits(order: Order, settings: Settings, workers: Sequence[WorkerInfo]) -> None:
    variables = max(sample.n_variables for sample in order.samples)
    if variables > settings.max_variables:
        raise too_many_variables(variables, settings.max_variables)
    options = order.options
    counts = {
        "folds": (options.n_folds, settings.max_folds),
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
    check_centrality(variables, order.parameters.get("centrality", False))
    # Any worker may get the job, so each must have room.
    for worker in workers or [WorkerInfo("", 1, available_memory())]:
        memory = settings.worker_memory_bytes or worker.memory_bytes
        owner = "a worker has {} (DCGGM_WORKER_MEMORY_BYTES)"
        check_memory(order.samples, options, memory, owner, max(worker.processes, 1), order.kind in ANALYSES)


def check_dense_size(n_variables: int, settings: Settings) -> None:
    if n_variables > LARGEST_MATRIX and (size := 8 * n_variables**2) > settings.max_upload_bytes:
        raise Invalid(
            "too_wide",
            f"The dense matrix of {n_variables:,} variables takes {size / GIB:.3g} GiB, which is more "
            "than a file may hold (DCGGM_MAX_UPLOAD_BYTES). Ask for `format` mtx, which is sparse, or "
            "download the edges.",
        )
