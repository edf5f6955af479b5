"""A host without time zones, another application's settings, and a failover of Redis."""

import subprocess
import sys

import pytest

from dcggm_jobs.connection import connect
from tests.support.client import problem
from tests.support.cluster import answers_ping, empty_cluster
from tests.support.processes import START_SECONDS, eventually, free_port
from tests.support.relay import relay
from tests.support.samples import SMALL_FIT

CANNOT_START = "a solver process cannot start; trying again at longer intervals"
# While the file `broken` exists, this stands in for a missing package and notes each attempt.
TZDATA = """
import pathlib, site, time
folder = pathlib.Path(__file__).parent
if (folder / "broken").exists():
    with (folder / "attempts").open("a") as file:
        print(time.monotonic(), file=file)
    raise ImportError("tzdata")
__path__ = [f"{packages}/tzdata" for packages in site.getsitepackages()]
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    directory = tmp_path_factory.mktemp("surroundings")
    (directory / "tzdata.py").write_text(TZDATA)
    with empty_cluster(directory) as up, relay(up.redis_port) as up.relay:
        up.start_redis()
        up.settings["redis_url"] = f"redis://127.0.0.1:{up.relay.port}"
        foreign = ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL")
        up.extra_environment = dict.fromkeys(foreign, "memory://") | {"CELERY_RESULT_BACKEND": "unknown://"}
        up.start_service(workers=0)
        (directory / "broken").touch()
        up.extra_environment |= {"PYTHONTZPATH": "", "PYTHONPATH": str(directory)}
        up.worker = up.start_worker()
        eventually(lambda: up.worker.events(CANNOT_START), START_SECONDS)
        yield up


def mend(cluster):
    (cluster.directory / "broken").unlink(missing_ok=True)
    eventually(cluster.api.is_ready)


def test_processes_that_cannot_start_mean_not_ready_and_one_line_in_the_log(cluster):
    def health():
        check = [sys.executable, "-m", "dcggm_worker.health"]
        return subprocess.run(check, env=cluster.worker.env, capture_output=True).returncode

    def attempts():
        return list(map(float, (cluster.directory / "attempts").read_text().split()))

    job_id = cluster.api.submit("fits", **SMALL_FIT)
    assert health() == 1
    eventually(lambda: len(attempts()) >= 8)
    # Each of two processes is started again after 0.5, 1 and 2 s.
    assert attempts()[7] - attempts()[0] > 1.5
    assert problem(cluster.api.get("/readyz"), 503)["code"] == "no_worker"
    assert cluster.worker.output().count("No time zone found") == 1
    mend(cluster)
    assert health() == 0
    assert cluster.api.result(job_id, seconds=30)["n_edges"] == 2


def test_celerys_own_variables_are_ignored(cluster):
    mend(cluster)
    assert cluster.api.result(cluster.api.submit("fits", **SMALL_FIT), seconds=30)["n_edges"] == 2
    assert not cluster.api_process.events("message not published")


def test_a_failover_that_leaves_connections_open_is_followed(cluster):
    mend(cluster)
    api, old_port, old = cluster.api, cluster.redis_port, connect(cluster.redis_url)
    before = api.wait(api.submit("fits", **SMALL_FIT))
    old.config_set("repl-diskless-sync-delay", 0)
    cluster.redis_port = free_port()
    cluster.start_redis("--replicaof", "127.0.0.1", old_port)
    new_url = f"redis://127.0.0.1:{cluster.redis_port}"
    eventually(lambda: answers_ping(new_url), what="the replica's start")
    new = connect(new_url)
    # Promoted before it has loaded its snapshot, a replica is empty. WAIT alone does not rule that out: it
    # covers only the writes of its own connection.
    eventually(lambda: new.info("replication")["master_link_status"] == "up", what="the snapshot's loading")
    old.set("last-write", 1)
    eventually(lambda: new.exists("last-write"), what="the replica's catching up")
    new.replicaof("no", "one")
    old.replicaof("127.0.0.1", cluster.redis_port)
    cluster.relay.target = cluster.redis_port
    for job_id in [api.submit("fits", **SMALL_FIT) for _ in range(3)]:
        assert api.result(job_id, seconds=30)["n_edges"] == 2
    assert api.job(before["id"]) == before
    assert api.is_ready()
    assert len(cluster.api_process.events("message not published")) <= 1
    eventually(lambda: new.pubsub_numsub("dcggm:ended")[0][1] == 1)
