"""What is read off a result for a paper: the nodes, the report, and the edges of jobs that resample."""

import csv
import io

import networkx
import numpy as np
import pandas as pd
import pytest

import dcggm
from dcggm_cli.fitting.render import as_csv
from tests.support.client import problem
from tests.support.samples import COVARIANCE, chain_rows

ROWS = chain_rows(160, 5)
ROWS[80:] = ROWS[80:, [0, 1, 4, 3, 2]]
ARM = ["=a"] * 80 + ["b"] * 80
FIRST_COLUMNS = ["source", "target", "i", "j", "precision", "partial_correlation"]


def table(api, path, **query):
    return pd.read_csv(io.StringIO(api.get(path, params=query).text))


@pytest.fixture(scope="module")
def comparison(api):
    job_id = api.submit("comparisons", data=ROWS, labels={"arm": ARM}, by="arm", resamples=4)
    return f"/v1/jobs/{job_id}", api.result(job_id)


def test_an_upload_is_divided_as_inline_rows_are(api, comparison):
    text = (
        pd.DataFrame(ROWS, columns=comparison[1]["names"]).assign(sex=[1] * 80 + [2] * 80).to_csv(index=False)
    )
    dataset_id = api.post("/v1/datasets", content=text).json()["id"]
    result = api.run("comparisons", dataset_id=dataset_id, by="sex", resamples=4)
    assert result["names"] == comparison[1]["names"]
    assert result["comparison"]["max_difference"] == pytest.approx(
        comparison[1]["comparison"]["max_difference"]
    )
    assert [own["level"] for own in result["comparison"]["groups"]] == ["1", "2"]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({}, "one_input_needed"),
        ({"data": ROWS}, "one_input_needed"),
        ({"by": "x1"}, "one_input_needed"),
        ({"by": "x1", "data": ROWS, "dataset_id": "a"}, "one_input_needed"),
        ({"by": "x1", "groups": [{"data": ROWS}] * 2}, "one_input_needed"),
        ({"by": "x1", "data": ROWS}, "too_many_groups"),
        ({"by": "arm", "data": ROWS}, "unknown_name"),
    ],
)
def test_a_comparison_needs_two_groups_or_one_input_and_a_column(api, fields, code):
    assert problem(api.send_job("comparisons", **fields), 422)["code"] == code


def test_a_comparisons_edges_are_those_of_either_group(api, comparison):
    job, result = comparison
    edges, n_first = table(api, f"{job}/edges", both_groups=True), result["n_edges"]
    pd.testing.assert_frame_equal(table(api, f"{job}/edges"), edges[:n_first])
    added = ["first", "second", "p_value", "adjusted_p_value"]
    assert list(edges) == [*FIRST_COLUMNS, "probability", *added]
    assert (
        edges[:n_first].assign(signed=True, levels=None)[list(result["edges"][0])].to_dict("records")
        == result["edges"]
    )
    tested = pd.DataFrame(result["comparison"]["edges"])
    assert len(edges.merge(tested)) == len(edges) == len(tested) > n_first
    assert not edges[n_first:].partial_correlation.any() and edges[n_first:].probability.isna().all()
    assert as_csv(result) == api.get(f"{job}/edges?both_groups=true").text
    ours = dcggm.compare(ROWS, labels={"arm": ARM}, by="arm", resamples=4).to_pandas()
    pd.testing.assert_frame_equal(ours, edges)

    query = {"format": "json", "both_groups": True}
    page = api.get(f"{job}/edges", params=query | {"limit": n_first}).json()
    rest = api.get(f"{job}/edges", params=query | {"cursor": page["next_cursor"]}).json()
    pd.testing.assert_frame_equal(
        pd.DataFrame(page["edges"] + rest["edges"]), edges.assign(signed=True, levels=None)
    )
    strong = table(api, f"{job}/edges", min_weight=0.2, both_groups=True)
    assert len(strong) == (np.maximum(edges["first"].abs(), edges.second.abs()) >= 0.2).sum()
    assert (strong["first"] == 0).any()
    assert len(networkx.parse_graphml(api.get(f"{job}/edges?format=graphml").text).edges) == n_first


def test_a_bootstraps_edges_have_their_rates_and_intervals(api):
    job_id = api.submit("bootstraps", data=ROWS, max_edges=4, resamples=8, subsamples=0)
    result, path = api.result(job_id), f"/v1/jobs/{job_id}/edges"
    edges, stable = table(api, path), pd.DataFrame(result["bootstrap"]["edges"])
    assert list(edges) == [*FIRST_COLUMNS, "inclusion_rate", "lower", "upper"]
    pd.testing.assert_frame_equal(edges[list(stable)], stable[:4])
    found = api.get(path, params={"format": "json", "cursor": "3"}).json()["edges"]
    assert found == [result["edges"][3] | result["bootstrap"]["edges"][3]]


def test_the_node_table_has_every_field_and_keeps_names_as_text(api):
    job_id = api.submit("fits", covariance=COVARIANCE, names=["=1+1", 'a,"b"\nc', "ü"], max_edges=1)
    nodes, path = api.result(job_id)["nodes"], f"/v1/jobs/{job_id}/nodes"
    assert api.get(path, params={"format": "json"}).json() == {"nodes": nodes}
    response = api.get(path)
    assert response.headers["content-disposition"] == 'attachment; filename="nodes.csv"'
    expected = [{field: "" if own is None else str(own) for field, own in node.items()} for node in nodes]
    expected[0]["name"] = "'=1+1"
    assert list(csv.DictReader(io.StringIO(response.text))) == expected


def test_the_report_is_the_librarys(api, comparison):
    report = dcggm.compare(ROWS, labels={"arm": ARM}, by="arm", resamples=4).report()
    response = api.get(f"{comparison[0]}/report")
    assert response.headers["content-type"] == "text/plain; charset=utf-8" and response.text == f"{report}\n"
    assert report.references[-1] in response.text
    found = api.get(f"{comparison[0]}/report?format=json").json()
    assert found == {"text": report.text, "references": list(report.references)}
