"""Edge probabilities and progress over HTTP."""

import csv
import io
import time

import networkx
import pytest

import dcggm

ROWS = dcggm.sample_rows(dcggm.make_precision("er", 30, seed=0), 80, seed=0)


@pytest.mark.parametrize("fields", [{}, {"criterion": "fdr", "fdr": 0.2}])
def test_the_result_and_its_downloads_carry_the_librarys_probabilities(api, fields):
    job_id = api.submit("selections", data=ROWS.tolist(), **fields)
    result, network = api.result(job_id), dcggm.select(ROWS, **fields)
    chances = pytest.approx(network.probabilities.tolist())
    assert [edge["probability"] for edge in result["edges"]] == chances
    assert result["selection"]["expected_false_edges"] == pytest.approx(
        network.selection.expected_false_edges
    )
    table = csv.DictReader(io.StringIO(api.get(f"/v1/jobs/{job_id}/edges").text))
    assert [float(row["probability"]) for row in table] == chances
    graph = networkx.parse_graphml(api.get(f"/v1/jobs/{job_id}/edges?format=graphml").text)
    assert [graph.edges[edge[:2]]["probability"] for edge in network.edges] == chances


def test_a_long_selection_shows_progress_on_the_way(api):
    rows = dcggm.sample_rows(dcggm.make_precision("er", 2000, seed=0), 300, seed=0)
    job_id, shares = api.submit("selections", data=rows.round(3).tolist()), []
    while (job := api.job(job_id))["status"] in ("queued", "running"):
        shares.append(job["progress"]["done"] / max(job["progress"]["total"], 1))
        time.sleep(0.05)
    assert job["status"] == "succeeded"
    assert len({share for share in shares if 0 < share < 1}) >= 2
