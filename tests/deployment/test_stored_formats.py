"""Data stored by any version so far still opens."""

import json
import shutil
import zlib
from base64 import b64decode

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dcggm
from dcggm.exports.saved import FORMAT
from dcggm.preprocessing.stored import STORED_STEPS
from dcggm_jobs.connection import connect
from tests.fixtures.record_format import INTERRUPTED, SCORED
from tests.support.cluster import empty_cluster
from tests.support.processes import ROOT
from tests.support.samples import SMALL_FIT

# The release that wrote each format.
RELEASES = {1: "0.1.0", 2: "0.2.0", 3: "0.3.0"}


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


def without_new_fields(now, then):
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_new_fields(now[key], then[key]) for key in then}
    if isinstance(now, list) and isinstance(then, list):
        return [without_new_fields(*pair) for pair in zip(now, then, strict=True)]
    return now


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
            assert without_new_fields(api.get(f"/v1/{path}").json(), answer) == answer
        assert expected["dataset"] in [found["id"] for found in api.get("/v1/datasets").json()["datasets"]]
        assert len(api.get(f"/v1/jobs/{expected['succeeded']}/edges").text.splitlines()) == 3
        assert api.get(f"/v1/jobs/{expected['succeeded']}/nodes").text.splitlines()[1].startswith("x1,1,")
        report = api.get(f"/v1/jobs/{expected['succeeded']}/report").text
        assert f"run in dcggm {RELEASES[number]}" in report
        assert api.submit("fits", headers={"Idempotency-Key": "kept"}, **SMALL_FIT) == expected["succeeded"]
        assert api.result(expected["queued"])["names"] == ["a", "b", "c"]
        assert api.run("fits", dataset_id=expected["dataset"], max_edges=1)["n_edges"] == 1
        for name, job_id in expected["interrupted"].items():
            resumed, afresh = api.result(job_id), api.run(name.partition(":")[0], **INTERRUPTED[name])
            assert resumed["precision_diagonal"] == pytest.approx(afresh["precision_diagonal"])
            assert resumed["settings"] == afresh["settings"]
            if afresh["bootstrap"]:
                # Format 1's fixture holds 2 of 20 resamples, which that release's default selected.
                kept_share = 2 / 20 if number == 1 else 0
                assert rates(resumed) == pytest.approx(rates(afresh), abs=kept_share + 1e-9)
        new = {"adjust": "auto", "covariates": ["c"], "labels": {"site": list("nnnsss")}, "subject": "site"}
        assert api.run("fits", dataset_id=expected["dataset"], max_edges=1, **new)["names"] == ["a", "b"]
        assert connect(cluster.redis_url).get("dcggm:format") == str(FORMAT)
        predicted = api.send_job(f"jobs/{expected['succeeded']}/predictions", data=[[1, None, 1]]).json()
        assert predicted["imputed"][0][1] > 0
        pairs = api.get(f"/v1/jobs/{expected.get('selected', expected['succeeded'])}/pairs").json()
        assert len(pairs["pairs"]) == 6 if number > 2 else pairs["code"] == "no_pair_evidence"
        if number > 1:
            check_adjusted(api, fixture, expected)


def check_adjusted(api, fixture, expected):
    result = api.run("selections", dataset_id=expected["labelled"], adjust="auto")
    assert result["settings"]["subject"] == "subjno"
    for number, (job_id, scores) in enumerate(expected["scores"].items()):
        served = api.send_job(f"jobs/{job_id}/scores", **SCORED).json()["log_likelihood"]
        saved = dcggm.score(dcggm.load(fixture / f"network-{number}.json"), **SCORED).log_likelihood
        for found in (served, saved):
            assert_allclose(np.array(found, float), np.array(scores, float), rtol=1e-6)


def test_the_latest_fixture_holds_every_kind_of_stored_step():
    networks = (ROOT / "tests" / "fixtures" / f"format-{FORMAT}").glob("network-*.json")
    found = {type(step) for path in networks for step in dcggm.load(path).preparation.steps}
    assert found == set(STORED_STEPS.values())


def test_a_model_is_stored_under_the_names_of_the_latest_fixture(tmp_path):
    paths = list((ROOT / "tests" / "fixtures" / f"format-{FORMAT}").glob("network-*.json"))
    assert paths
    for path in paths:
        dcggm.load(path).save(tmp_path / "again.json")
        then, now = (json.loads(own.read_text())["preparation"] for own in (path, tmp_path / "again.json"))
        assert unpacked(now) == unpacked(then)


def unpacked(value):
    """Two builds of zlib may pack the same bytes differently."""
    if isinstance(value, dict):
        return {
            key: zlib.decompress(b64decode(own)) if key == "zlib" else unpacked(own)
            for key, own in value.items()
        }
    return [unpacked(own) for own in value] if isinstance(value, list) else value
