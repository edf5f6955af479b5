"""Joint selections over HTTP, and one group's network on every download."""

import io
import json

import pandas as pd
import pytest

import dcggm
from dcggm.exports.document import result_document
from dcggm.support.json import to_json
from dcggm_jobs.models.result import Result
from tests.support.client import problem
from tests.support.samples import COVARIANCE, chain_rows, timeless

ROWS = [chain_rows(120, 4), chain_rows(90, 4, seed=1), chain_rows(100, 4, seed=2) * [1, 1, 1, -1]]
NAMES = ["north", "=south", "a&b/c"]
GROUPS = {"groups": [{"data": own} for own in ROWS], "group_names": NAMES}


def test_two_workers_estimate_as_one_process_does(api):
    result = api.run("joint-selections", **GROUPS)
    expected = json.loads(to_json(result_document(dcggm.joint(groups=ROWS, group_names=NAMES))))
    assert timeless(result) == timeless(expected)
    assert (Result(**result).joint.differences[0].i, result["joint"]["groups"][1]["n_samples"]) == (2, 90)


@pytest.mark.parametrize(("route", "more"), [("joint-selections", {}), ("comparisons", {"resamples": 3})])
def test_every_download_gives_the_group_that_is_asked_for(api, route, more):
    api.wait(job_id := api.submit(route, **GROUPS, **more, centrality=True))

    def get(path, **query):
        return api.get(f"/v1/jobs/{job_id}/{path}", params={"group": NAMES[2], **query})

    own = get("result").json()
    assert own["n_samples"] == 100 and own["joint"] is own["comparison"] is None
    assert min(edge["partial_correlation"] for edge in own["edges"]) < -0.3
    assert [edge["precision"] for edge in get("edges", format="json").json()["edges"]] == [
        edge["precision"] for edge in own["edges"]
    ]
    assert get("nodes", format="json").json()["nodes"] == own["nodes"] != api.result(job_id)["nodes"]
    assert own["nodes"][0]["closeness"] > 0 and get("precision").json()["precision"] == own["precision"]
    assert get("layout").status_code == get("plots/curve").status_code == 200
    assert get("plots/centrality").content != get("plots/centrality", group=NAMES[0]).content
    assert get("edges").headers["etag"] != get("edges", group=NAMES[0]).headers["etag"]
    scores = [
        sum(
            api.post(
                f"/v1/jobs/{job_id}/scores", params={"group": name}, json={"data": ROWS[2].tolist()}
            ).json()["log_likelihood"]
        )
        for name in NAMES
    ]
    assert scores[2] > max(scores[:2]) + 20
    assert problem(get("edges", group="west"), 422)["code"] == "unknown_group"


def test_the_differences_download_as_a_table(api):
    api.wait(job_id := api.submit("joint-selections", **GROUPS))
    table = pd.read_csv(io.StringIO(api.get(f"/v1/jobs/{job_id}/tables/differences").text))
    assert list(table) == ["source", "target", "i", "j", "probability", *(f"group {name}" for name in NAMES)]
    assert table.probability[0] > 0.99 and table["group a&b/c"][0] < 0 < table["group north"][0]
    assert problem(api.get(f"/v1/jobs/{job_id}/tables/between_edges"), 409)["code"] == "no_such_table"


def test_covariances_and_an_uploaded_table(api):
    matrices = [{"covariance": COVARIANCE, "n_samples": count} for count in (200, 50)]
    assert (
        api.run("joint-selections", groups=matrices, names=list("abc"))["joint"]["groups"][1]["n_edges"] == 2
    )
    table = pd.concat(pd.DataFrame(own, columns=list("abcd")).assign(site=at) for at, own in enumerate(ROWS))
    dataset = api.post("/v1/datasets", content=table.to_csv(index=False)).json()["id"]
    result = api.run("joint-selections", dataset_id=dataset, by="site")
    assert result["names"] == list("abcd") and [own["level"] for own in result["joint"]["groups"]] == list(
        "012"
    )
    assert (
        api.run("joint-selections", dataset_id=dataset, by="site", **result["settings"])["joint"]
        == result["joint"]
    )


def test_a_large_one_shows_progress_and_can_be_canceled(api):
    job_id = api.submit(
        "joint-selections", data=chain_rows(20_000, 12), labels={"id": list(range(500)) * 40}, by="id"
    )
    while (job := api.job(job_id))["progress"]["done"] < 3:
        assert job["status"] in ("queued", "running")
    api.post(f"/v1/jobs/{job_id}/cancel")
    assert api.wait(job_id)["status"] == "canceled"


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"data": ROWS[0]}, "one_input_needed"),
        (GROUPS | {"segments": "auto"}, "one_input_needed"),
        (GROUPS | {"method": "glasso"}, "inapplicable_option"),
        ({"data": ROWS[0], "segments": 0}, "invalid_option"),
    ],
)
def test_refusals(api, fields, code):
    assert problem(api.send_job("joint-selections", **fields), 422)["code"] == code
