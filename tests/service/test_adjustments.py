"""Adjustments over HTTP and from the command."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dcggm
from dcggm.exports.document import result_document
from dcggm.support.json import to_json
from tests.support.client import problem
from tests.support.command import dcggm_fit
from tests.support.complicated import FILES, diary, labelled, survey, with_every_step
from tests.support.samples import COVARIANCE, timeless

ROWS, LABELS = diary()
INLINE = {"data": ROWS, "labels": LABELS}
JOBS = {
    "fits": (dcggm.fit, {"max_edges": 4}),
    "selections": (dcggm.select, {"criterion": "cv"}),
    "bootstraps": (dcggm.bootstrap, {"max_edges": 4, "resamples": 6}),
}


def assert_same(result, network):
    assert timeless(result) == timeless(json.loads(to_json(result_document(network))))


@pytest.mark.parametrize("route", JOBS)
def test_auto_is_the_librarys_and_its_settings_repeat_the_run(api, route):
    function, fields = JOBS[route]
    result = api.run(route, **INLINE, **fields, adjust="auto")
    assert_same(result, function(**INLINE, **fields, adjust="auto"))
    assert result["lagged_edges"] and "'who'" in result["scale"]
    again = api.run(route, **INLINE, **fields | result["settings"])
    assert all(again[field] == result[field] for field in ("edges", "bootstrap", "settings"))


def test_a_comparison_is_the_librarys(api):
    other, labels = labelled(seed=1)
    fields = {"adjust": "auto", "max_edges": 4, "resamples": 6}
    result = api.run("comparisons", groups=[INLINE, {"data": other, "labels": labels}], **fields)
    assert_same(result, dcggm.compare(ROWS, other, labels=(LABELS, labels), **fields))


def test_a_default_that_is_sent_is_closed_to_auto(api):
    settings = api.run("fits", **INLINE, max_edges=4, adjust="auto", serial="ignore")["settings"]
    assert (settings["serial"], settings["subject"]) == ("ignore", "who")


def test_auto_takes_a_covariance_and_its_settings_go_back(api):
    source = {"covariance": COVARIANCE}
    result = api.run("fits", **source, max_edges=2, adjust="auto")
    assert (
        result["adjustments"] == []
        and api.run("fits", **source, **result["settings"])["edges"] == result["edges"]
    )


def test_the_service_the_library_and_a_download_score_alike(api, tmp_path):
    request = with_every_step()
    job_id, rows = api.submit("fits", **request), {name: request[name] for name in ("data", "labels")}
    (tmp_path / "result").write_text(json.dumps(api.result(job_id)))
    served = np.array(api.send_job(f"jobs/{job_id}/scores", **rows).json()["log_likelihood"], float)
    assert (np.isfinite(served) == (np.arange(240) % 12 > 0)).all()
    for network in (dcggm.fit(**request), dcggm.load(tmp_path / "result")):
        assert_allclose(dcggm.score(network, **rows).log_likelihood, served)


def test_a_dataset_keeps_its_labels_for_fitting_and_scoring(api):
    dataset = api.post("/v1/datasets", content=(FILES / "repeated_measures.csv").read_bytes()).json()
    assert dataset["labels"] == ["subjno", "dayno", "beep"]
    job_id = api.submit("selections", dataset_id=dataset["id"], adjust="auto")
    assert api.result(job_id)["settings"]["subject"] == "subjno"
    scores = api.send_job(f"jobs/{job_id}/scores", dataset_id=dataset["id"]).json()
    assert np.std(scores["z_scores"]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"data": ROWS - 20, "transform": "log"}, "not_positive", "Row 1, column"),
        (
            {"labels": {"tag": [f"t{row}" for row in range(240)]}, "covariates": ["tag"]},
            "one_row_per_level",
            "'tag'",
        ),
        (
            {"data": None, "labels": None, "covariance": COVARIANCE, "serial": "remove"},
            "inapplicable_option",
            "covariance",
        ),
        (
            {"data": None, "labels": None, "covariance": COVARIANCE, "hidden_factors": 1},
            "needs_n_samples",
            "`n_samples`",
        ),
        ({"subject": "nobody"}, "unknown_name", "'who'"),
        ({"time": "site"}, "invalid_time", "text"),
        ({"season": 200}, "too_few_rows", "two whole cycles"),
        ({"unused": ["nothing"]}, "unknown_name", "'nothing'"),
        ({"labels": {"who": [None] * 240}, "subject": "who"}, "invalid_subject", "row 1"),
        ({"labels": {"who": ["a"]}}, "invalid_labels", "240 values"),
        ({"subject": "who", "serial": "remove", "lags": 12}, "too_few_rows", "`lags`"),
        ({"data": ROWS[:7], "labels": None, "trend": 5}, "too_few_rows", "degrees of freedom"),
        ({"data": np.eye(5, 6), "labels": None, "adjust": "auto"}, "constant_column", "'x6'"),
        ({"lags": 2}, "inapplicable_option", "`serial`"),
        ({"hidden_factors": 3}, "too_many_factors", "at most 2"),
        ({"covariates": ["x1"], "required_edges": [["x1", "x2"]]}, "conflicting_options", "'x1'"),
        (
            {"data": np.eye(20), "labels": None, "min_prevalence": 0.5},
            "too_few_variables",
            "`min_prevalence`",
        ),
    ],
)
def test_an_impossible_request_is_refused_at_once(api, fields, code, words):
    refusal = problem(api.send_job("fits", **INLINE | fields, max_edges=2), 422)
    assert refusal["code"] == code and words in refusal["detail"]


def test_the_command_adjusts_here_and_on_a_service(stack):
    flags = ["--adjust", "auto", "--covariates", "dayno,beep", "--hidden-factors", "0", "--format", "json"]
    here, there = (
        dcggm_fit(FILES / "repeated_measures.csv", *flags, *url) for url in ([], ["--url", stack.url])
    )
    assert timeless(json.loads(here.stdout)) == timeless(json.loads(there.stdout))
    assert here.stderr == there.stderr and "adjusted: The 180 rows are repeated measures" in here.stderr
    assert json.loads(here.stdout)["settings"]["covariates"] == ["dayno", "beep"]


def test_a_dataset_and_its_result_say_what_each_column_is(api):
    dataset = api.post("/v1/datasets", content=(FILES / "day_beep.csv").read_bytes()).json()
    result = api.run("selections", dataset_id=dataset["id"], adjust="auto")
    for answer in (dataset, result):
        roles = {own["column"]: own["role"] for own in answer["roles"] if own["reason"]}
        assert [roles[name] for name in ("day", "beep", "stress")] == ["time", "time", "variable"]
    again = api.run("selections", dataset_id=dataset["id"], **result["settings"])
    assert (again["edges"], again["settings"]["time"]) == (result["edges"], ["day", "beep"])


def test_nominal_nodes_reach_every_download_and_the_command(api, stack, tmp_path):
    frame = survey().assign(region=lambda own: own.region.replace("west", "=west"))
    frame.to_csv(path := tmp_path / "survey.csv", index=False)
    dataset = api.post("/v1/datasets", content=path.read_bytes()).json()["id"]
    result = api.result(job := api.submit("selections", dataset_id=dataset, nominal=["job", "region"]))
    assert [edge["signed"] for edge in result["edges"]].count(False) == 2
    assert api.get(f"/v1/jobs/{job}/edges", params={"format": "json"}).json()["edges"] == result["edges"]
    table = api.get(f"/v1/jobs/{job}/edges").text
    assert table.splitlines()[0].endswith("probability,signed,levels") and '"job: pilot +' in table
    assert '"signed">false' in api.get(f"/v1/jobs/{job}/edges", params={"format": "graphml"}).text
    assert "no sign" in api.get(f"/v1/jobs/{job}/plots/graph").text
    served = api.send_job(f"jobs/{job}/scores", dataset_id=dataset).json()["log_likelihood"]
    assert served == pytest.approx(
        dcggm.score(dcggm.select(frame, nominal=["job", "region"]), frame).log_likelihood
    )
    assert dcggm_fit(path, "--nominal", "job,region", "--format", "csv", "--url", stack.url).stdout == table
    assert "pay–job has no sign. job: pilot +" in dcggm_fit(path, "--nominal", "job").stdout


def test_a_table_of_words_alone_is_stored_and_fitted(api):
    dataset = api.post("/v1/datasets", content=survey()[["job", "region"]].to_csv(index=False)).json()
    assert (dataset["shape"], dataset["labels"]) == ([600, 0], ["job", "region"])
    assert api.run("selections", dataset_id=dataset["id"], nominal=dataset["labels"])["n_edges"] == 1
    assert "`nominal`" in problem(api.send_job("selections", dataset_id=dataset["id"]), 422)["detail"]


@pytest.mark.parametrize(
    ("name", "fields", "n_samples"),
    [("survey_weights.csv", {"weights": "sampling_weight"}, 900), ("stacked_imputations.csv", {}, 200)],
)
def test_weights_and_imputations_are_bootstrapped_by_the_workers(api, name, fields, n_samples):
    dataset = api.post("/v1/datasets", content=(FILES / name).read_bytes()).json()["id"]
    result = api.run("bootstraps", dataset_id=dataset, adjust="auto", resamples=4, **fields)
    assert result["n_samples"] == n_samples > result["diagnostics"]["effective_n"]
    assert len(result["names"]) == 5
