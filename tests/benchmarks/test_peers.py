import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.solvers.catalogue import installed
from benchmarks.solvers.isolated import run_isolated

REFERENCE = Path(__file__).parents[1] / "solver" / "reference" / "dc_paper.json"


@pytest.fixture(autouse=True)
def r_glasso():
    if not installed("r_algorithm2"):
        pytest.skip("R with the glasso and jsonlite packages is not installed")


def keep(answer):
    return {"answer": answer}


def test_algorithm_2_in_r_gives_the_answers_of_its_authors():
    for case in json.loads(REFERENCE.read_text()):
        settings = {"max_edges": case["max_edges"], "tolerance": 1e-11}
        record = run_isolated("r_algorithm2", np.array(case["covariance"]), settings, keep, cap=60)
        np.testing.assert_allclose(record["answer"], case["precision"], atol=1e-7, err_msg=case["name"])
        assert np.count_nonzero(np.triu(record["answer"], 1)) == case["n_edges"]


def test_a_peer_that_raises_is_recorded_as_failed():
    record = run_isolated("r_algorithm2", -np.eye(3), {"max_edges": 1}, keep, cap=60)
    assert record["failure"].startswith("failed (Error in solve")
