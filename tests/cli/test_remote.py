"""`dcggm fit --url` against a service that is busy, or that keeps it waiting."""

import signal
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.cluster import running_cluster
from tests.support.processes import DCGGM, ROOT, environment, eventually
from tests.support.samples import SMALL_FIT


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """With no worker, jobs stay queued."""
    with running_cluster(tmp_path_factory.mktemp("remote"), workers=0, max_queued_jobs=1) as running:
        yield running


@contextmanager
def fitting(cluster):
    command = [*DCGGM, "fit", ROOT / "examples" / "garden.csv", "--url", str(cluster.api.base_url)]
    with subprocess.Popen(
        command,
        env=environment(),
        # A shell starts its background jobs with SIGINT ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def polled_job(cluster, known):
    """The id of a job outside `known` that someone has asked about."""
    asked = (event for event in cluster.api_process.events("request") if event["method"] == "GET")
    return next((event["job_id"] for event in asked if event.get("job_id") not in (None, *known)), None)


def test_a_full_queue_is_waited_out_and_ctrl_c_cancels_the_job(cluster):
    blocker = cluster.api.submit("fits", **SMALL_FIT)
    with fitting(cluster) as process:
        eventually(lambda: any(event["status"] == 429 for event in cluster.api_process.events("request")))
        cluster.api.post(f"/v1/jobs/{blocker}/cancel")
        eventually(lambda: polled_job(cluster, [blocker]))
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert cluster.api.job(polled_job(cluster, [blocker]))["status"] == "canceled"
    assert len(cluster.api.get("/v1/jobs").json()["jobs"]) == 2
