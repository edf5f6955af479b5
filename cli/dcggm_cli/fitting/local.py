"""Solving in this process, with the service's readers, limits and result."""

from functools import partial

from dcggm.estimate import plan_estimate
from dcggm.inputs import check_request
from dcggm.plan import Control, run_plan
from dcggm_cli.fitting.task import Report, Task
from dcggm_cli.startup import read_settings
from dcggm_jobs.bundles import to_json
from dcggm_jobs.capacity import available_cores
from dcggm_jobs.orders import Input, Order
from dcggm_jobs.outcomes import result_document
from dcggm_jobs.readers import ReadLimits, read_file
from dcggm_service.limits import check_limits
from dcggm_service.sources import sample_of


def solve_locally(task: Task, report: Report) -> bytes:
    """The result as JSON."""
    settings, options = read_settings({}), task.request.options()
    report("Reading", 0, None)
    table = read_file(task.path, task.reading, ReadLimits(settings.max_upload_bytes, settings.max_variables))
    sample = sample_of(table.matrix, table, task.request)
    check_limits(Order(task.kind, (Input(sample),), options), settings, workers=())
    check_request(sample, options)
    report("Loading the solver", 0, None)
    plan = plan_estimate(sample, options)
    network = run_plan(plan, Control(threads=available_cores()), partial(report, "Solving"))
    return to_json(result_document(network, options, table.warnings))
