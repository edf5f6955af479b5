"""Answers frozen from R's glasso 1.11, from the paper's authors' code, and from exhaustive search."""

import json
from pathlib import Path

import numpy as np
import pytest

import dcggm

AS_GIVEN = {"standardize": False, "shrinkage": "none"}


def cases(name):
    loaded = json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())
    return pytest.mark.parametrize("case", loaded, ids=[case["name"] for case in loaded])


def assert_same_matrix(network, case):
    expected = np.array(case["precision"])
    assert network.n_edges == case["n_edges"]
    np.testing.assert_array_equal(network.precision != 0, expected != 0)
    np.testing.assert_allclose(network.precision, expected, rtol=0, atol=1e-4)
    assert network.diagnostics.converged


@cases("dc_paper")
def test_dc_paper_matches_its_authors_code(case):
    network = dcggm.fit(
        covariance=case["covariance"], method="dc_paper", max_edges=case["max_edges"], **AS_GIVEN
    )
    assert_same_matrix(network, case)
    warned = "budget_exceeded" in [warning.code for warning in network.warnings]
    assert warned == (case["n_edges"] > case["max_edges"])


@cases("penalised")
def test_penalised_methods_match_r(case):
    options = {name: case[name] for name in ("covariance", "method", "penalty", "penalize_diagonal")}
    assert_same_matrix(dcggm.fit(**options, **AS_GIVEN), case)


@cases("global_optima")
def test_dc_finds_and_proves_the_global_optimum(case):
    network = dcggm.fit(covariance=case["covariance"], max_edges=case["max_edges"], **AS_GIVEN)
    assert sorted([edge.i, edge.j] for edge in network.edges) == case["edges"]
    assert network.diagnostics.objective == pytest.approx(case["objective"], abs=1e-6)
    assert network.diagnostics.proven_optimal
