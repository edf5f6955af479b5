"""Estimates by scans. Most are forced on tables that are small enough to check against the whole matrix."""

import tracemalloc
from functools import cache

import numpy as np
import pytest

import dcggm
from dcggm.driver import scanned
from dcggm.kernel import quasi_newton
from tests.support.networks import codes

P, N = 300, 250


@cache
def simulated(graph="er", p=P, n=N):
    truth = dcggm.make_precision(graph, p, seed=5)
    rows = dcggm.sample_rows(truth, n, seed=5)
    return truth, rows / rows.std(axis=0) * np.linspace(0.8, 1.25, p) + 7


@pytest.fixture
def by_scans(monkeypatch):
    def estimate(rows, **options):
        with monkeypatch.context() as patch:
            patch.setattr(
                "dcggm.kinds.plan_estimate",
                lambda sample, own: scanned.ScannedEstimate(sample, own, most_dense=0),
            )
            network = whole(rows, **options)
        assert network.diagnostics.scans >= 2
        return network

    return estimate


def whole(rows, **options):
    return (dcggm.fit if options.keys() & {"max_edges", "penalty"} else dcggm.select)(rows, **options)


def f1(network, truth):
    return dcggm.edge_scores(network, truth).f1


@pytest.mark.parametrize("graph", ["er", "sf", "band"])
@pytest.mark.parametrize("options", [{}, {"criterion": "fdr"}, {"criterion": "ebic"}, {"max_edges": 400}])
def test_scans_find_about_as_much_as_the_whole_matrix(by_scans, graph, options):
    truth, rows = simulated(graph)
    assert f1(by_scans(rows, **options), truth) > f1(whole(rows, **options), truth) - 0.04


@pytest.mark.parametrize("shrinkage", [0, 0.3])
@pytest.mark.parametrize("budget", [0, 1, 450, 1500])
def test_a_fit_keeps_its_budget_and_is_the_maximum_likelihood(by_scans, budget, shrinkage):
    rows = simulated()[1]
    network = by_scans(rows, max_edges=budget, shrinkage=shrinkage)
    covariance, precision = np.cov(rows.T, bias=True), network.precision
    covariance *= 1 - shrinkage * (1 - np.eye(P))
    assert network.n_edges == budget and network.diagnostics.estimator == "exact"
    np.testing.assert_allclose(
        np.linalg.inv(precision)[precision != 0], covariance[precision != 0], atol=1e-5
    )
    on_correlations = -np.linalg.slogdet(precision)[1] + P - np.log(covariance.diagonal()).sum()
    assert network.diagnostics.objective == pytest.approx(on_correlations, abs=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"penalty": 0.2},
        {"penalty": 0.22, "standardize": False, "penalize_diagonal": True, "shrinkage": 0.1},
        {"penalty": 0.25, "required_edges": [("x1", "x2")], "forbidden_edges": "strongest"},
        {"penalty": 2.0},
        {"max_edges": 200},
    ],
)
def test_the_lasso_is_that_of_the_whole_matrix(by_scans, options):
    rows, options = simulated("band")[1][:, np.random.default_rng(0).permutation(P)], dict(options)
    if "forbidden_edges" in options:
        options["forbidden_edges"] = [edge[:2] for edge in whole(rows, max_edges=5).edges]
    scanned, expected = (run(rows, method="glasso", **options) for run in (by_scans, whole))
    assert scanned.diagnostics.converged and scanned.n_edges == expected.n_edges
    np.testing.assert_allclose(scanned.precision, expected.precision, atol=2e-5)
    assert scanned.diagnostics.objective == pytest.approx(expected.diagnostics.objective, abs=1e-3)


def test_the_lasso_finds_an_edge_whose_correlation_is_below_the_penalty(by_scans):
    rows = np.random.default_rng(6).standard_normal((2000, 60))
    rows[:, 2] = rows[:, 0] + rows[:, 1] + 0.3 * rows[:, 2]
    assert abs(np.corrcoef(rows[:, :2].T)[0, 1]) < 0.05
    network = by_scans(rows, method="glasso", penalty=0.1)
    assert {edge[2:4] for edge in network.edges} == {(0, 1), (0, 2), (1, 2)}


@pytest.mark.parametrize("options", [{}, {"max_edges": 450}, {"criterion": "ebic", "grid": [50, 300, 900]}])
def test_required_and_forbidden_edges_hold(by_scans, options):
    rows = simulated()[1]
    banned = [edge[:2] for edge in whole(rows, max_edges=5).edges]
    network = by_scans(rows, required_edges=[("x1", "x2")], forbidden_edges=banned, **options)
    pairs = {edge[:2] for edge in network.edges}
    assert ("x1", "x2") in pairs and pairs.isdisjoint(banned) and len(pairs) > 200


def test_factors_skew_gaps_and_batches_are_treated_and_new_rows_scored(by_scans):
    (truth, rows), rng = simulated(n=400), np.random.default_rng(7)
    batch = np.arange(400) % 4
    factored = rows + rng.standard_normal((400, 3)) @ rng.normal(0, 0.6, (3, P))
    gappy = np.where(rng.random(rows.shape) < 0.03, np.nan, rows)
    for data, options in (
        (factored, {"adjust": "auto"}),
        (np.exp(gappy), {"correlation": "nonparanormal"}),
        (
            rows + rng.standard_normal((4, P))[batch],
            {"adjust": "auto", "labels": {"site": list("abcd") * 100}},
        ),
    ):
        network = by_scans(data.astype(np.float32), **options)
        assert f1(network, truth) > 0.9
        scores = dcggm.score(network, data, labels=options.get("labels"))
        assert np.nanstd(scores.z_scores) == pytest.approx(1, abs=0.05)


def test_factors_that_are_left_in_do_not_crowd_out_the_true_edges(by_scans):
    (truth, rows), rng = simulated(n=400), np.random.default_rng(8)
    network = by_scans(rows + rng.standard_normal((400, 2)) @ rng.normal(0, 1, (2, P)))
    assert "hidden_factors" in codes(network) and dcggm.edge_scores(network, truth).recall > 0.7
    assert np.linalg.eigvalsh(network.precision)[0] > 0


def test_duplicates_are_named_and_shrunk(by_scans):
    rows = simulated()[1].copy()
    rows[:, 9], rows[:, 8] = 2 * rows[:, 3], rows[:, 3]
    network = by_scans(rows)
    assert {"collinear", "shrinkage_applied"} <= codes(network)
    assert np.linalg.eigvalsh(network.precision)[0] > 0


def test_an_incomplete_factorisation_is_named_and_close(by_scans, monkeypatch):
    rows = simulated(p=900)[1]
    exact = by_scans(rows, max_edges=1350)
    monkeypatch.setattr(quasi_newton, "QUICK_CORE", 30)
    monkeypatch.setattr(quasi_newton, "LARGEST_CORE", 50)
    monkeypatch.setattr("dcggm.kernel.ordering._MOST_NEIGHBOURS", 40)
    rough = by_scans(rows, max_edges=1350)
    assert rough.diagnostics.estimator == "incomplete_factorisation"
    assert 0 < np.abs(rough.precision - exact.precision).max() < 0.02


def test_noise_gives_the_empty_graph(by_scans):
    tables = np.random.default_rng(9).standard_normal((30, 60, 250))
    assert sum(by_scans(rows).n_edges == 0 for rows in tables) >= 27


def test_width_alone_chooses_scans_and_no_square_matrix_is_formed():
    p, steps = 12_000, []
    rows = np.random.default_rng(10).standard_normal((60, p), np.float32)
    rows[:, 1::2] += 2 * rows[:, ::2]
    tracemalloc.start()
    network = dcggm.select(rows, adjust="auto", progress=lambda done, total: steps.append(done))
    nodes = dcggm.node_measures(network)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < p * p and len(set(steps)) > 30 and steps == sorted(steps)
    assert sum(edge.j == edge.i + 1 for edge in network.edges) == p // 2 > 0.97 * network.n_edges
    assert np.mean([node.variance_explained for node in nodes]) == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    ("options", "instead"),
    [
        ({"criterion": "cv"}, "auto, fdr"),
        ({"method": "scad"}, "dc or glasso"),
        ({"method": "glasso"}, "`penalty`"),
        ({"correlation": "kendall"}, "nonparanormal"),
        ({"max_edges": 10**8}, "at most 3,000,000"),
    ],
)
def test_what_needs_the_whole_matrix_is_refused_with_what_to_use(options, instead):
    rows = np.random.default_rng(0).standard_normal((20, 300_000), np.float32)
    with pytest.raises(dcggm.InputError) as caught:
        whole(rows, **options)
    assert caught.value.code == "not_enough_memory" and instead in caught.value.detail


def test_a_total_beside_its_parts_is_shrunk_and_costs_no_other_edge(by_scans):
    truth, rows = simulated()
    rows = np.column_stack([rows, rows[:, :3].sum(axis=1)])
    network = by_scans(rows)
    assert "shrinkage_applied" in codes(network) and network.diagnostics.converged
    assert f1(network.precision[:P, :P], truth) > 0.8
    with pytest.raises(dcggm.InputError, match="singular"):
        by_scans(rows, shrinkage="none")
