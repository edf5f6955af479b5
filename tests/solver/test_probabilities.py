"""How sure the default is of each edge, and the criterion that builds on it."""

import numpy as np
import pytest
from scipy.stats import wishart

import dcggm
from benchmarks.real_tables import ordinal
from tests.support.networks import codes
from tests.support.samples import chain_rows, simulate


def are_real(network, truth):
    return np.array([truth[edge.i, edge.j] != 0 for edge in network.edges], dtype=bool)


def f1(network, truth):
    return dcggm.edge_scores(network.precision, truth).f1


@pytest.mark.parametrize("method", ["dc", "glasso"])
@pytest.mark.parametrize("criterion", ["auto", "fdr"])
def test_the_expected_false_edges_are_the_sum_of_the_doubts(method, criterion):
    network = dcggm.select(simulate("er", 40, 120)[1], method=method, criterion=criterion)
    chances = np.array([edge.probability for edge in network.edges])
    assert len(chances) > 10 and chances.min() >= 0 and chances.max() <= 1
    assert network.selection.expected_false_edges == pytest.approx((1 - chances).sum())


def test_other_criteria_and_fits_give_no_probability():
    rows = chain_rows(100, 5)
    selected = dcggm.select(rows, criterion="ebic")
    assert selected.selection.expected_false_edges is None
    assert {edge.probability for edge in [*selected.edges, *dcggm.fit(rows, max_edges=2).edges]} == {None}


def test_probabilities_follow_their_edges_into_conversions_and_files(tmp_path):
    network = dcggm.select(simulate("er", 30, 80)[1])
    chances = [edge.probability for edge in network.edges]
    assert len(set(chances)) > 5
    network.save(tmp_path / "network.json")
    assert [edge.probability for edge in dcggm.load(tmp_path / "network.json").edges] == chances
    assert network.to_pandas()["probability"].tolist() == chances
    graph = network.to_networkx()
    assert [graph.edges[edge.source, edge.target]["probability"] for edge in network.edges] == chances
    assert len(network.edges[0]) == 6


def test_edges_are_real_as_often_as_they_are_said_to_be():
    runs = [simulate(graph, 100, 120, seed) for graph in ("er", "sf", "grid") for seed in range(3)]
    networks = [(dcggm.select(rows), truth) for truth, rows in runs]
    chances = np.concatenate([network.probabilities for network, _ in networks])
    real = np.concatenate([are_real(network, truth) for network, truth in networks])
    for band in (chances <= 0.9, chances > 0.9):
        assert band.sum() > 200
        assert real[band].mean() == pytest.approx(chances[band].mean(), abs=0.08)


def test_fdr_keeps_the_false_share_near_its_limit():
    runs = [simulate(graph, 100, 200, seed) for graph in ("er", "band", "grid") for seed in range(2)]
    networks = [(dcggm.select(rows, criterion="fdr"), truth) for truth, rows in runs]
    assert 0.04 <= np.mean([1 - are_real(*run).mean() for run in networks]) <= 0.12
    assert np.mean([dcggm.edge_scores(network.precision, truth).recall for network, truth in networks]) >= 0.7


def test_a_looser_fdr_only_adds_edges():
    rows, kept = simulate("er", 50, 100)[1], set()
    for limit in (0.01, 0.1, 0.3):
        network = dcggm.select(rows, criterion="fdr", fdr=limit)
        assert network.selection.expected_false_edges <= limit * network.n_edges + 1e-9
        assert kept < (kept := {edge[:2] for edge in network.edges})


@pytest.mark.parametrize("options", [{"criterion": "fdr", "fdr": 1.5}, {"criterion": "ebic", "fdr": 0.2}])
def test_an_impossible_or_idle_fdr_is_refused(options):
    with pytest.raises(dcggm.InputError, match="`fdr`"):
        dcggm.select(chain_rows(50, 4), **options)


@pytest.mark.parametrize("criterion", ["auto", "fdr"])
def test_wide_noise_gives_no_edges(criterion):
    tables = [np.random.default_rng(seed).normal(size=(60, 300)) for seed in range(10)]
    assert sum(not dcggm.select(rows, criterion=criterion).n_edges for rows in tables) >= 9


def test_three_rows_of_noise_give_no_edges():
    tables = np.random.default_rng(0).normal(size=(10, 3, 30))
    assert sum(not dcggm.select(rows).n_edges for rows in tables) >= 9


@pytest.mark.parametrize("graph", ["er", "sf", "grid"])
def test_wide_data_does_as_well_as_knowing_the_number_of_edges(graph):
    truth, rows = simulate(graph, 625, 200)
    told = dcggm.fit(rows, max_edges=np.count_nonzero(np.triu(truth, 1)))
    assert f1(dcggm.select(rows), truth) >= f1(told, truth) - 0.03


def test_dense_weak_networks_do_as_well_as_under_the_lasso():
    runs = [simulate("dense", 20, 600, seed) for seed in range(6)]
    ours = np.mean([f1(dcggm.select(rows), truth) for truth, rows in runs])
    lasso = np.mean(
        [f1(dcggm.select(rows, method="glasso", criterion="ebic"), truth) for truth, rows in runs]
    )
    assert ours >= lasso - 0.03


def test_reversing_items_changes_no_edge():
    rows = simulate("dense", 16, 200)[1]
    pairs = [[edge[:2] for edge in dcggm.select(rows * signs).edges] for signs in (1, np.resize([1, -1], 16))]
    assert pairs[0] == pairs[1]


def test_few_rows_do_not_make_a_sparse_graph_look_dense():
    covariance = 0.7 ** np.abs(np.subtract.outer(range(15), range(15)))
    for seed in range(8):
        rows = np.random.default_rng(seed).multivariate_normal(np.zeros(15), covariance, 20)
        assert dcggm.select(rows).n_edges <= 21


def test_coarse_scales_do_not_make_it_overconfident():
    shares = []
    for seed in range(4):
        truth, rows = simulate("sf", 40, 500, seed)
        cuts = np.random.default_rng(seed).normal(0.5, 0.8, (4, 1, 40))
        answers = (rows / rows.std(axis=0) > cuts).sum(axis=0)
        network = dcggm.select(answers, correlation="polychoric", criterion="fdr")
        shares.append(1 - are_real(network, truth).mean())
    assert np.mean(shares) <= 0.12


def test_a_search_that_runs_out_of_work_says_so():
    steps = np.random.default_rng(0).normal(size=(600, 200))
    assert "search_cut_short" in codes(dcggm.select(steps.cumsum(axis=0)))
    assert "search_cut_short" not in codes(dcggm.select(steps))


def test_the_walk_reports_its_progress():
    seen = []
    dcggm.select(simulate("er", 60, 200)[1], progress=lambda done, total: seen.append(done / total))
    assert len({share for share in seen if 0 < share < 1}) > 10
    assert seen[-1] == 1


@pytest.mark.parametrize("n", [100_000, 10_000_000])
def test_overwhelming_evidence_brings_no_false_edges(n):
    truth = dcggm.make_precision("er", 120, seed=3)
    covariance = wishart.rvs(n - 1, np.linalg.inv(truth), random_state=3) / n
    assert dcggm.edge_scores(dcggm.select(covariance=covariance, n_samples=n), truth).f1 > 0.99


def test_probabilities_hold_on_binary_items():
    runs = [ordinal.measure("", "binary", "dense", 20, 600, 0, seed) for seed in range(6)]
    edges, real, expected, within_fdr = (
        sum(run[key] for run in runs) for key in ("edges", "real", "probability", "fdr_edges")
    )
    assert abs(expected - real) < 0.08 * edges and within_fdr > 0


def test_polychoric_weights_within_subjects_are_the_true_ones():
    run = ordinal.measure("", "skewed", "er", 10, 3200, 1.0, 0)
    assert run["weights"] == pytest.approx(run["true_weights"], rel=0.08) and run["f1"] > 0.85


def test_the_sampler_stops_early_only_once_its_averages_have_settled(monkeypatch):
    truth = dcggm.make_precision("er", 60, seed=2)

    def run(n):
        steps = []
        network = dcggm.select(
            dcggm.sample_rows(truth, n, seed=2), progress=lambda done, _: steps.append(done)
        )
        return network.posterior, len(steps)

    (clear, few), (_, many) = run(800), run(60)
    monkeypatch.setattr("dcggm.posterior.visits._TOLERANCE", -1.0)
    full, in_full = run(800)
    assert 2 * few < many == in_full
    assert np.abs(clear.of(full.keys) - full.probabilities).max() < 0.1
