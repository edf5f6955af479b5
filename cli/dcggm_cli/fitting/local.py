"""Solving in this process, with the service's readers, limits and result."""

from functools import partial

from dcggm.driver.admission import check_request
from dcggm.driver.plan import run_plan
from dcggm.exports.document import result_document
from dcggm.library.running import Running, run
from dcggm.readers import ReadLimits, read_file
from dcggm.support.control import Control
from dcggm.support.json import to_json
from dcggm.table.sample import make_sample
from dcggm_cli.fitting.task import Report, Task
from dcggm_cli.startup import read_settings
from dcggm_jobs.capacity import available_cores
from dcggm_jobs.models.requests import Source
from dcggm_jobs.ordering import make_order
from dcggm_jobs.orders import Input
from dcggm_service.limits import check_limits


def solve_locally(task: Task, report: Report) -> bytes:
    """The result as JSON."""
    settings = read_settings({})
    paths = {str(place): path for place, path in enumerate(task.paths)}
    limits = ReadLimits(settings.max_upload_bytes, settings.max_variables)

    def read(source: Source) -> Input:
        if source.dataset_id is None:
            return Input(make_sample(covariance=source.covariance, names=source.names))
        table = read_file(paths[source.dataset_id], task.reading.options(), limits)
        return Input(make_sample(table, n_samples=source.n_samples))

    report("Reading", 0, None)
    order = make_order(type(task.request)(**task.body(list(paths))), read)
    check_limits(order, settings, workers=())
    for sample in order.samples:
        check_request(sample, order.options)
    report("Loading the solver", 0, None)
    if "resamples" in order.parameters:
        # The units are many and small, so each core takes its own.
        network = run(order.plan(), Running(n_jobs=available_cores(), progress=partial(report, "Solving")))
    else:
        network = run_plan(order.plan(), Control(threads=available_cores()), partial(report, "Solving"))
    return to_json(result_document(network))
