"""Data stored by any version so far still opens."""

import json
import shutil

import pytest

from dcggm_jobs.connection import connect
from dcggm_jobs.formats import FORMAT
from tests.fixtures.record_format import INTERRUPTED
from tests.support.cluster import empty_cluster
from tests.support.processes import ROOT
from tests.support.samples import SMALL_FIT


def restore(cluster, fixture):
    shutil.copytree(fixture / "blobs", cluster.blobs)
    client = connect(cluster.redis_url)
    writers = {
        "string": client.set,
        "hash": lambda key, fields: client.hset(key, mapping=fields),
        "list": lambda key, items: client.rpush(key, *items),
        "zset": client.zadd,
    }
    for key, entry in json.loads((fixture / "redis.json").read_text()).items():
        writers[entry["type"]](key, entry["value"])


def rates(result):
    return {(edge["i"], edge["j"]): edge["inclusion_rate"] for edge in result["bootstrap"]["edges"]}


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_results_and_datasets_open_and_unfinished_jobs_go_on(number, tmp_path):
    fixture = ROOT / "tests" / "fixtures" / f"format-{number}"
    expected = json.loads((fixture / "expected.json").read_text())
    with empty_cluster(tmp_path) as cluster:
        cluster.start_redis()
        restore(cluster, fixture)
        cluster.start_service()
        api = cluster.api
        for path, answer in expected["answers"].items():
            assert answer.items() <= api.get(f"/v1/{path}").json().items()
        assert len(api.get(f"/v1/jobs/{expected['succeeded']}/edges").text.splitlines()) == 3
        assert api.submit("fits", headers={"Idempotency-Key": "kept"}, **SMALL_FIT) == expected["succeeded"]
        assert api.result(expected["queued"])["names"] == ["a", "b", "c"]
        assert api.run("fits", dataset_id=expected["dataset"], max_edges=1)["n_edges"] == 1
        for route, job_id in expected["interrupted"].items():
            resumed, afresh = api.result(job_id), api.run(route, **INTERRUPTED[route])
            assert resumed["precision_diagonal"] == pytest.approx(afresh["precision_diagonal"])
            if afresh["bootstrap"]:
                assert rates(resumed) == rates(afresh)
