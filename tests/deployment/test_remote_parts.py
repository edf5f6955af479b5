"""Workers that share nothing but a Redis URL and an object store."""

import base64
import json
import subprocess

import pytest
import redis

from dcggm_jobs.broker import EXPRESS_LANE, make_celery
from dcggm_jobs.connection import connect
from tests.support.cluster import empty_cluster
from tests.support.object_store import object_store
from tests.support.processes import eventually, free_port
from tests.support.samples import SMALL_FIT, chain_rows, long_selection, timeless


def test_two_workers_with_no_common_directory_share_a_job(api, tmp_path, monkeypatch):
    request = long_selection() | {"folds": 6}
    with (
        empty_cluster(tmp_path, storage_url="s3://networks/team", log_level="debug") as cluster,
        object_store(cluster, monkeypatch) as store,
    ):
        bucket = store.bucket
        cluster.start_redis()
        cluster.start_service(workers=2)
        job_id = cluster.api.submit("selections", **request)
        assert timeless(cluster.api.result(job_id)) == timeless(api.run("selections", **request))
        assert all(worker.events("unit done") for worker in cluster.workers)

        table = "\n".join(",".join(map(str, row)) for row in chain_rows(50, 4))
        dataset_id = cluster.api.post("/v1/datasets", content=table).json()["id"]
        from_dataset = cluster.api.submit("fits", dataset_id=dataset_id, max_edges=3)
        cluster.api.delete(f"/v1/datasets/{dataset_id}").raise_for_status()
        assert cluster.api.result(from_dataset)["n_edges"] == 3

        assert [path.name for worker in cluster.workers for path in worker.cwd.iterdir()] == ["log", "log"]
        assert list(bucket.objects.filter(Prefix=f"team/jobs/{job_id}/"))
        cluster.api.delete(f"/v1/jobs/{job_id}")
        assert not list(bucket.objects.filter(Prefix=f"team/jobs/{job_id}/"))


@pytest.mark.needs("redis-server", "openssl")
def test_redis_with_tls_and_a_password_that_is_never_logged(tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [
            "openssl",
            "req",
            "-x509",
            "-nodes",
            "-newkey",
            "rsa:2048",
            *subject,
            "-keyout",
            key,
            "-out",
            certificate,
        ],
        check=True,
        capture_output=True,
    )
    untrusting = f"rediss://:hunter2%2F%40@127.0.0.1:{port}/3"
    with empty_cluster(
        tmp_path, redis_url=f"{untrusting}?ssl_ca_certs={certificate}", log_level="debug"
    ) as cluster:
        tls = [
            "--tls-port",
            port,
            "--tls-cert-file",
            certificate,
            "--tls-key-file",
            key,
            "--tls-auth-clients",
            "no",
        ]
        cluster.start_redis("--port", 0, "--requirepass", "hunter2/@", *tls, server="redis-server")
        cluster.start_service()
        assert cluster.api.send_job("fits", headers={"Prefer": "wait=60"}, **SMALL_FIT).json()["result_url"]
        with pytest.raises(redis.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
            connect(untrusting).ping()
        with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
            make_celery(untrusting).connection().ensure_connection(max_retries=0)
        cluster.redis.kill()
        assert not cluster.api.is_ready()
        eventually(lambda: cluster.workers[0].events("waiting for Redis"))
        assert not any("hunter2" in process.output() for process in cluster.processes)


def test_a_message_is_json_and_holds_only_the_id(tmp_path):
    with empty_cluster(tmp_path) as cluster:
        cluster.start_redis()
        cluster.start_service(workers=0)
        job_id = cluster.api.submit("fits", **SMALL_FIT)
        (message,) = map(json.loads, connect(cluster.redis_url).lrange(EXPRESS_LANE, 0, -1))
    assert message["content-type"] == "application/json"
    assert json.loads(base64.b64decode(message["body"]))[:2] == [[job_id], {}]
    assert make_celery(cluster.redis_url).conf.accept_content == ["json"]
