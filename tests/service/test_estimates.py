"""Fits and selections over HTTP, on the running stack."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io

import dcggm
from dcggm.synthetic import edge_scores, make_precision, sample_rows
from dcggm_jobs.models.result import Result
from tests.support.processes import ROOT
from tests.support.samples import SMALL_FIT, chain_rows, garden, named_pairs, public_data


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split()}


def test_the_example_gives_the_links_it_was_drawn_from(api):
    assert named_pairs(api.run("selections", **garden())) == pairs(
        "rain-soil_moisture soil_moisture-slugs slugs-leaf_damage soil_moisture-growth "
        "growth-flowers flowers-bees rain-sunshine"
    )


def test_the_examples_two_files_agree():
    table = pd.read_csv(ROOT / "examples" / "garden.csv")
    assert {"adjust": "auto", "names": list(table), "data": table.to_numpy().tolist()} == garden()


def test_exam_marks_give_two_triangles(api):
    marks = pd.read_csv(public_data("exam_marks.csv"))
    result = api.run("fits", data=marks.to_numpy(), names=list(marks), max_edges=6)
    assert named_pairs(result) == pairs(
        "mechanics-vectors vectors-algebra mechanics-algebra "
        "algebra-analysis analysis-statistics algebra-statistics"
    )


@pytest.mark.parametrize(
    ("name", "budget", "objective"), [("stock_returns.csv.gz", 1000, 270.0), ("bfi.csv", 60, 18.20)]
)
def test_real_correlations_reach_their_objective(api, name, budget, objective):
    correlation = pd.read_csv(public_data(name)).dropna().corr().to_numpy()
    result = api.run("fits", covariance=correlation, max_edges=budget)
    precision = np.array(result["precision"])
    assert result["n_edges"] <= budget
    assert result["diagnostics"]["objective"] <= objective
    recomputed = np.sum(correlation * precision) - np.linalg.slogdet(precision)[1]
    assert result["diagnostics"]["objective"] == pytest.approx(recomputed)


def test_cross_validation_returns_its_curve(api):
    result = api.run(
        "selections", data=np.log(pd.read_csv(public_data("sachs.csv")).to_numpy()), criterion="cv"
    )
    assert len(result["selection"]["curve"]) > 3
    assert all(point["standard_error"] > 0 for point in result["selection"]["curve"])


def test_cross_validation_fans_out_and_recovers_a_grid(api):
    truth = make_precision("grid", 36, seed=0)
    job_id = api.submit("selections", data=sample_rows(truth, 600, seed=0), criterion="cv")
    assert edge_scores(np.array(api.result(job_id)["precision"]), truth)[2] >= 0.9
    progress = api.job(job_id)["progress"]
    assert progress["done"] == progress["total"] > 5


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("fits", {"method": "dc_paper", "max_edges": 5, "shrinkage": "touloumis", "standardize": False}),
        ("fits", {"method": "glasso", "penalty": 0.2, "penalize_diagonal": True, "shrinkage": 0.1}),
        ("fits", {"max_edges": 4, "forbidden_edges": [["x1", "x2"]], "required_edges": [["x1", "x8"]]}),
        ("fits", {"method": "scad", "max_edges": 6, "correlation": "spearman", "missing": "pairwise"}),
        ("selections", {"criterion": "cv", "folds": 3, "grid": [2, 7, 12], "seed": 5}),
        ("selections", {"method": "adaptive_lasso", "criterion": "ebic", "gamma": 0.25}),
        ("selections", {"method": "glasso", "criterion": "stars"}),
    ],
)
def test_the_service_answers_as_the_library_does(api, route, options):
    rows = chain_rows(120, 8)
    rows[3, 2] = np.nan
    result = api.run(route, data=rows, **options)
    local = (dcggm.fit if route == "fits" else dcggm.select)(rows, **options)
    np.testing.assert_allclose(result["precision"], local.precision, rtol=1e-10)
    assert [warning["code"] for warning in result["warnings"]] == [notice.code for notice in local.warnings]
    assert options.items() <= result["settings"].items()
    assert Result.model_validate(result).model_dump(mode="json") == result


@pytest.mark.parametrize("size", [7, 501])
def test_every_download_holds_the_same_matrix(api, size):
    job_id = api.submit("fits", data=chain_rows(60, size), method="glasso", penalty=0.45)
    result = api.result(job_id)
    expected = np.diag(result["precision_diagonal"])
    for edge in result["edges"]:
        expected[edge["i"], edge["j"]] = expected[edge["j"], edge["i"]] = edge["precision"]
    assert result["edges"]
    assert result["precision"] == (expected.tolist() if size <= 500 else None)
    readers = {
        "json": lambda file: pd.read_json(file, typ="series", precise_float=True)["precision"],
        "csv": lambda file: pd.read_csv(file, index_col=0),
        "npy": np.load,
        "mtx": lambda file: scipy.io.mmread(file).toarray(),
    }
    for name, reader in readers.items():
        content = api.get(f"/v1/jobs/{job_id}/precision", params={"format": name}).content
        np.testing.assert_array_equal(reader(io.BytesIO(content)), expected)
    edges = pd.read_csv(io.StringIO(api.get(f"/v1/jobs/{job_id}/edges").text))
    assert [
        edge | {"probability": None, "signed": True, "levels": None} for edge in edges.to_dict("records")
    ] == result["edges"]


def test_names_stay_text_in_a_spreadsheet(api):
    names = ["=SUM(A1)", 'a,"b"\n', "größe"]
    job_id = api.submit("fits", names=names, **SMALL_FIT)
    assert api.result(job_id)["names"] == names
    table = pd.read_csv(io.StringIO(api.get(f"/v1/jobs/{job_id}/precision?format=csv").text), index_col=0)
    assert list(table) == list(table.index) == ["'=SUM(A1)", *names[1:]]
