"""Pairs, predictions and sample sizes over HTTP."""

import io
import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import dcggm
from dcggm.support.json import to_json
from tests.support.client import problem
from tests.support.samples import chain_rows

ROWS, NAMES = chain_rows(150, 6), ["=a", "b", "c", "d", "e", "f"]


@pytest.fixture
def job(api):
    api.wait(job_id := api.submit("selections", data=ROWS, names=NAMES))
    return f"/v1/jobs/{job_id}"


def test_the_pages_of_pairs_are_the_librarys(api, job, tmp_path):
    expected = [asdict(own) for own in dcggm.pairs(dcggm.select(ROWS, names=NAMES), 0.15)]
    found, query = [], {"negligible": 0.15, "limit": 4}
    while query.get("cursor", True):
        page = api.get(f"{job}/pairs", params=query).json()
        found, query["cursor"] = found + page["pairs"], page["next_cursor"]
    assert found == [pytest.approx(own) for own in expected]
    assert page["verdicts"]["absent"] == sum(own["verdict"] == "absent" for own in found) > 0
    (tmp_path / "result").write_bytes(api.get(f"{job}/result").content)
    assert [asdict(own) for own in dcggm.pairs(dcggm.load(tmp_path / "result"), 0.15)] == found
    text = api.get(f"{job}/pairs", params={"format": "csv", "variable": "b", "verdict": "present"}).text
    assert sorted(pd.read_csv(io.StringIO(text)).source) == ["'=a", "b"]
    problem(api.get(f"{job}/pairs?negligible=0"), 422)


def test_a_group_has_its_pairs_and_a_fit_says_why_it_has_none(api):
    api.wait(
        joint := api.submit("joint-selections", groups=[{"data": ROWS}, {"data": ROWS * [-1, 1, 1, 1, 1, 1]}])
    )
    first, second = (
        api.get(f"/v1/jobs/{joint}/pairs?variable=x1&group={own}").json()["pairs"][0] for own in "12"
    )
    assert first["lower"] > 0 > second["upper"]
    api.wait(fit := api.submit("fits", data=ROWS, max_edges=3))
    for path in ("pairs", "plots/verdicts"):
        assert problem(api.get(f"/v1/jobs/{fit}/{path}"), 409)["code"] == "no_pair_evidence"


def test_predictions_are_the_librarys_and_fill_the_rows_as_they_were_sent(api, job):
    rows = np.where(np.eye(3, 6), np.nan, ROWS[:3])
    answer = api.send_job(f"{job[4:]}/predictions", data=rows[:, ::-1], names=NAMES[::-1]).json()
    expected = dcggm.predict(dcggm.select(ROWS), rows)
    np.testing.assert_allclose(
        [answer["values"], answer["standard_errors"]], [expected.values, expected.standard_errors]
    )
    np.testing.assert_allclose(answer["imputed"], np.where(np.isnan(rows), expected.values, rows)[:, ::-1])
    assert (answer["names"], answer["imputed_names"]) == (NAMES, NAMES[::-1])


def test_a_nominal_label_is_filled_with_its_words(api):
    kinds = np.where(ROWS[:, 0] > 0, "high", "low").tolist()
    api.wait(job_id := api.submit("selections", data=ROWS, labels={"kind": kinds}, nominal=["kind"]))
    rows = {"data": [[3] * 6, [-3] * 6], "labels": {"kind": [None, "high"]}}
    answer = api.send_job(f"jobs/{job_id}/predictions", **rows).json()
    assert (answer["levels"], answer["imputed_labels"]) == (
        {"kind": ["high", "low"]},
        {"kind": ["high", "high"]},
    )


def test_an_earlier_job_plans_a_study_as_the_library_does(api, job):
    options = {"criterion": "bic", "resamples": 100, "target": 1}
    result = api.run("sample-sizes", job_id=job.rpartition("/")[2], **options)
    expected = dcggm.sample_size(dcggm.select(ROWS), **options).sample_size
    assert result["sample_size"] == json.loads(to_json(expected)) and result["names"] == NAMES
    for fields, status, code in (
        ({"job_id": "0" * 32}, 404, "job_not_found"),
        ({"precision": [[1, 0.5], [0.5, 1, 0]]}, 422, "not_square"),
        ({"n_variables": 5}, 422, "one_input_needed"),
    ):
        assert problem(api.send_job("sample-sizes", **fields), status)["code"] == code


def test_the_settings_of_an_earlier_release_can_be_sent_back(api, job):
    settings = api.get(f"{job}/result").json()["settings"]
    older = {name: own for name, own in settings.items() if name not in ("refit", "nominal", "weights")}
    assert api.run("selections", data=ROWS, **older)["settings"] == settings
