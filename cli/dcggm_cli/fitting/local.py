"""Solving in this process, with the service's readers, limits and result."""

from functools import partial

from dcggm.driver.admission import check_request
from dcggm.driver.plan import run_plan
from dcggm.exports.document import result_document
from dcggm.readers import ReadLimits, read_file
from dcggm.support.control import Control
from dcggm.support.json import to_json
from dcggm.table.sample import make_sample
from dcggm_cli.fitting.task import Report, Task
from dcggm_cli.startup import read_settings
from dcggm_jobs.capacity import available_cores
from dcggm_jobs.orders import Input, Order
from dcggm_service.limits import check_limits


def solve_locally(task: Task, report: Report) -> bytes:
    """The result as JSON."""
    settings, options = read_settings({}), task.request.options()
    report("Reading", 0, None)
    table = read_file(
        task.path, task.reading.options(), ReadLimits(settings.max_upload_bytes, settings.max_variables)
    )
    sample = make_sample(table, n_samples=task.request.n_samples)
    order = Order(task.kind, (Input(sample),), options, given=task.request.given)
    check_limits(order, settings, workers=())
    check_request(sample, options)
    report("Loading the solver", 0, None)
    network = run_plan(order.plan(), Control(threads=available_cores()), partial(report, "Solving"))
    return to_json(result_document(network))
