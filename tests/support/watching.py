"""Finding out what a running job is doing."""

import time

import psutil

from tests.support.processes import eventually
from tests.support.samples import long_selection


def start_long_selection(api):
    """Returns once some of its units are committed and most are not."""
    job_id = api.submit("selections", **long_selection())
    eventually(lambda: api.job(job_id)["progress"]["done"] >= 2, what="progress")
    return job_id


def busy_processes(*workers, seconds=0.3, share=0.1):
    """The solver processes of these workers (psutil processes) that are computing."""
    children = [child for worker in workers for child in worker.children()]
    before = [_cpu_seconds(child) for child in children]
    time.sleep(seconds)
    return [
        child
        for child, used in zip(children, before, strict=True)
        if _cpu_seconds(child) - used > share * seconds
    ]


def _cpu_seconds(process):
    try:
        return sum(process.cpu_times()[:2])
    except psutil.NoSuchProcess:
        return 0
