"""One part dies, freezes or restarts in the middle of a job."""

import resource
import signal
import sys
import time
from collections import Counter
from contextlib import contextmanager

import httpx
import psutil
import pytest

from tests.support.client import problem
from tests.support.cluster import answers_ping
from tests.support.processes import eventually, is_running
from tests.support.samples import SMALL_FIT, chain_rows, endless_fit, timeless
from tests.support.watching import busy_processes, start_long_selection

PROCESSES = 2

DIES_BEFORE_PUBLISHING = """
import os, signal
from dcggm_cli.main import main
from dcggm_jobs.broker import Broker
Broker.publish = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main()
"""


def logged(cluster, message, job_id):
    events = (event for worker in cluster.workers for event in worker.events(message))
    return [event for event in events if event.get("job_id") == job_id]


def parents(cluster):
    return [psutil.Process(worker.popen.pid) for worker in cluster.workers]


@contextmanager
def surviving(cluster, undisturbed):
    """The job that this yields must end as if nothing had happened, with no finished unit redone."""
    api = cluster.api
    eventually(api.is_ready)
    cluster.await_workers(2)
    committed = api.metric("dcggm_units_total")
    job_id = start_long_selection(api)
    eventually(lambda: len({event["pid"] for event in logged(cluster, "unit started", job_id)}) == PROCESSES)
    yield job_id
    assert timeless(api.result(job_id)) == undisturbed
    units = api.job(job_id)["progress"]["total"] - 1
    assert api.metric("dcggm_units_total") - committed == units
    starts = Counter(event["unit"] for event in logged(cluster, "unit started", job_id))
    assert units == len(starts) <= starts.total() <= units + PROCESSES
    assert len(eventually(lambda: logged(cluster, "job succeeded", job_id))) == 1


def assert_unfinished(cluster, job_id):
    assert cluster.api.job(job_id)["status"] == "running", "the job ended before the fault could matter"


def test_solver_processes_are_killed(cluster, undisturbed):
    with surviving(cluster, undisturbed) as job_id:
        for parent in parents(cluster):
            for child in parent.children():
                child.kill()
        assert_unfinished(cluster, job_id)


def test_a_worker_is_killed_and_its_orphans_go_too(cluster, undisturbed):
    with surviving(cluster, undisturbed) as job_id:
        family = cluster.workers[0].family()
        cluster.workers[0].popen.kill()
        assert_unfinished(cluster, job_id)
    cluster.workers[0].popen.wait()
    eventually(lambda: not any(map(is_running, family)))
    cluster.await_workers(1)
    cluster.workers[0].start()


def test_a_worker_is_frozen_until_the_job_ends_and_then_thawed(cluster, undisturbed):
    with surviving(cluster, undisturbed) as job_id:
        cluster.workers[0].signal_family(signal.SIGSTOP)
        assert_unfinished(cluster, job_id)
        ended = cluster.api.wait(job_id)
        cluster.await_workers(1)
        cluster.workers[0].signal_family(signal.SIGCONT)
        cluster.await_workers(2)
        eventually(lambda: not busy_processes(*parents(cluster)))
        assert cluster.api.job(job_id) == ended


@pytest.mark.parametrize("seconds_down", [0, 3], ids=["restarted", "down for longer than a lease"])
def test_redis_is_killed(cluster, undisturbed, seconds_down):
    with surviving(cluster, undisturbed) as job_id:
        assert_unfinished(cluster, job_id)
        cluster.redis.kill()
        stored = set(cluster.blobs.glob("jobs/*"))
        api = cluster.api
        for response in (
            api.send_job("fits", **SMALL_FIT),
            api.get(f"/v1/jobs/{job_id}"),
            api.get("/readyz"),
        ):
            assert problem(response, 503)["code"] == "redis_unavailable"
            assert response.headers["retry-after"]
        assert api.is_alive()
        assert set(cluster.blobs.glob("jobs/*")) == stored
        time.sleep(seconds_down)
        cluster.redis.start()
        eventually(lambda: answers_ping(cluster.redis_url))


def test_the_api_is_killed_between_storing_and_publishing(cluster):
    doomed, client = cluster.start_api([sys.executable, "-c", DIES_BEFORE_PUBLISHING])
    eventually(client.is_ready)
    key = {"Idempotency-Key": "lost answer"}
    with pytest.raises(httpx.TransportError):
        client.send_job("fits", headers=key, **SMALL_FIT)
    assert doomed.popen.wait(10) == -signal.SIGKILL
    job_id = cluster.api.get("/v1/jobs?limit=1").json()["jobs"][0]["id"]
    assert cluster.api.result(job_id, seconds=30)["n_edges"] == 2
    assert cluster.api.submit("fits", headers=key, **SMALL_FIT) == job_id


def test_a_job_whose_process_always_dies_fails_after_three_attempts(cluster):
    api = cluster.api
    retries = api.metric("dcggm_retries_total")
    job_id = api.submit("fits", **endless_fit())
    for _ in range(3):
        api.await_status(job_id, "running")
        assert api.run("fits", **SMALL_FIT)["n_edges"] == 2
        eventually(lambda: busy_processes(*parents(cluster), seconds=0.6, share=0.25))[0].kill()
    error = api.wait(job_id, seconds=30)["error"]
    assert (error["code"], error["status"]) == ("worker_lost", 500)
    assert "3 attempts" in error["detail"]
    assert "signal 9" in error["detail"]
    assert api.metric("dcggm_retries_total") == retries + 2
    assert api.run("selections", data=chain_rows(50, 5), criterion="cv")["n_edges"] > 0


@contextmanager
def no_room(processes):
    """A limit on file size makes writes fail midway as a full disk does, and needs no privileges."""
    limits = [process.rlimit(resource.RLIMIT_FSIZE) for process in processes]
    for process, (_, hard) in zip(processes, limits, strict=True):
        process.rlimit(resource.RLIMIT_FSIZE, (32, hard))
    try:
        yield
    finally:
        for process, limit in zip(processes, limits, strict=True):
            process.rlimit(resource.RLIMIT_FSIZE, limit)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can set another process's limits")
def test_a_full_disk_refuses_new_jobs_and_holds_accepted_ones(cluster):
    api = cluster.api
    stored = set(cluster.blobs.rglob("*"))
    with no_room(cluster.api_process.family()):
        for fields in (SMALL_FIT, {"data": chain_rows(2000, 100), "max_edges": 1}):
            response = api.send_job("fits", **fields)
            assert (problem(response, 503)["code"], response.headers["retry-after"]) == ("storage_full", "5")
        assert not api.is_ready()
    assert set(cluster.blobs.rglob("*")) == stored
    with no_room([child for parent in parents(cluster) for child in parent.children()]):
        job = api.send_job("fits", headers={"Prefer": "wait=1"}, **SMALL_FIT).json()
        assert job["finished_at"] is None
    assert api.result(job["id"])["n_edges"] == 2


def test_sigterm_hands_work_back_at_no_cost(cluster):
    api = cluster.api
    retries = api.metric("dcggm_retries_total")
    job_id = api.submit("fits", **endless_fit())
    api.await_status(job_id, "running")
    (busy,) = eventually(lambda: busy_processes(*parents(cluster), seconds=0.6, share=0.25))
    (leaving,) = [worker for worker in cluster.workers if worker.popen.pid == busy.ppid()]
    (staying,) = [parent for parent in parents(cluster) if parent.pid != busy.ppid()]
    family = leaving.family()
    leaving.popen.terminate()
    assert leaving.popen.wait(30) == 0
    assert not any(map(is_running, family))
    eventually(lambda: busy_processes(staying))
    assert api.metric("dcggm_retries_total") == retries
    assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "canceled"
    leaving.start()
