"""The choice between scans and the whole matrix, and what the parts of a scan need."""

from functools import cache

import numpy as np
import pytest

import dcggm
from benchmarks.harness import wide_inputs
from dcggm.driver.plan import run_plan
from dcggm.driver.scanned import ScannedEstimate
from dcggm.options import Options
from dcggm.search.scan import Found, strongest
from dcggm.support.control import Control
from dcggm.table.sample import make_sample
from tests.support.networks import codes

P, N = 800, 500


@cache
def simulated(factors=0):
    truth, rows = wide_inputs.simulate("er", P, N, 3, factors)
    return truth, rows.astype(np.float64) * np.linspace(0.5, 20, P)


def pairs(network):
    return sorted(network.sparse_precision.keys)


def test_scans_are_chosen_where_they_find_as_much_as_the_matrix():
    truth, rows = simulated()
    scanned, whole = dcggm.select(rows), dcggm.select(rows, missing="pairwise")
    assert scanned.diagnostics.scans and whole.diagnostics.scans is None
    assert wide_inputs.f1(scanned, truth) > wide_inputs.f1(whole, truth) - 0.01


@pytest.mark.parametrize("case", ["few rows", "a gap", "factors", "a dense budget", "a lasso"])
def test_the_matrix_is_kept_where_it_is_better(case):
    rows, options = simulated(3 * (case == "factors"))[1].copy(), {"max_edges": 600}
    if case == "a gap":
        rows[0, 0] = np.nan
    options |= {"a dense budget": {"max_edges": 2500}, "a lasso": {"method": "glasso"}}.get(case, {})
    network = dcggm.fit(rows[: N // 2 if case == "few rows" else N], **options)
    assert network.diagnostics.scans is None and network.n_edges == pytest.approx(options["max_edges"], abs=5)


@pytest.mark.parametrize("shrunk", [0, 0.1], ids=["singular", "of full rank"])
def test_a_covariance_gets_the_answer_of_its_rows(shrunk):
    rows = simulated()[1]
    covariance = np.cov(rows.T, bias=True) * (1 - shrunk * (1 - np.eye(P)))
    given = dcggm.fit(covariance=covariance, n_samples=N, max_edges=1000)
    expected = dcggm.fit(rows, max_edges=1000, shrinkage=shrunk)
    assert given.diagnostics.scans and len(set(pairs(given)) ^ set(pairs(expected))) <= 20 * bool(shrunk)
    chosen = given.precision != 0
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    assert np.abs((np.linalg.inv(given.precision) - covariance) / scale)[chosen].max() < 1e-4


def test_a_wide_covariance_needs_no_number_of_rows():
    truth, rows = wide_inputs.simulate("er", 3100, 300, 3)
    network = dcggm.fit(covariance=np.cov(rows.T), max_edges=3000)
    assert network.diagnostics.scans and np.isin(pairs(network), truth).mean() > 0.9


def test_an_indefinite_covariance_is_still_refused_or_repaired():
    correlation = np.corrcoef(simulated()[1].T)
    rounded = dcggm.fit(covariance=correlation.round(3), n_samples=N, max_edges=100)
    assert "repaired" in codes(rounded) and rounded.diagnostics.scans is None
    correlation[0, 1:3] = correlation[1:3, 0] = 0.9
    with pytest.raises(dcggm.InputError, match="not positive semi-definite"):
        dcggm.fit(covariance=correlation, n_samples=N, max_edges=100)


@pytest.mark.parametrize("options", [Options(max_edges=900), Options(method="glasso", penalty=0.2)])
@pytest.mark.parametrize("stored", [True, False], ids=["without the table", "as begun by 0.2.0"])
def test_the_parts_of_a_scan_run_in_a_fresh_process(options, stored):
    def fresh(rows=None):
        return ScannedEstimate(make_sample(simulated()[1] if rows is None else rows), options, most_dense=0)

    def run_round(units, done):
        if units[0].endswith("search"):
            return [fresh().run(units[0], done, Control())]
        if stored:
            return [fresh(np.zeros((2, 2))).run(unit, done, Control()) for unit in units]
        old = {
            unit: {k: v for k, v in own.items() if not k.startswith("scan_")} for unit, own in done.items()
        }
        return [fresh().run(unit, old, Control()) for unit in units]

    assert pairs(run_plan(fresh(), run_round=run_round)) == pairs(run_plan(fresh()))


def test_merging_lists_as_they_come_keeps_the_strongest_pairs():
    random, p = np.random.default_rng(0), 60
    keys = random.permutation(np.flatnonzero(np.triu(np.ones((p, p)), 1)))
    sizes = random.random(len(keys), np.float32)
    parts = [Found(*own) for own in zip(np.array_split(keys, 30), np.array_split(sizes, 30), strict=True)]
    matrix = np.zeros((p, p))
    matrix.ravel()[keys] = sizes
    kept = (matrix := matrix + matrix.T) >= np.sort(matrix, axis=1)[:, [-2]]
    assert strongest(parts, p, 2).keys.tolist() == np.flatnonzero(np.triu(kept | kept.T)).tolist()


def test_entangled_rows_end_with_a_better_fit_than_no_edges():
    rows = wide_inputs.simulate("er", 3100, 100, 3)[1].cumsum(axis=0)
    network = dcggm.select(rows)
    assert "trending" in codes(network) and network.diagnostics.objective < 0
    assert network.diagnostics.converged != ("not_converged" in codes(network))


@pytest.mark.parametrize("seed", range(3))
def test_three_rows_of_noise_give_no_edge(seed):
    assert dcggm.select(np.random.default_rng(seed).standard_normal((3, 3249))).n_edges == 0
