"""Hidden factors where they are hard to tell from edges."""

import numpy as np
import pytest

import dcggm
from benchmarks.complications.recipes import simulate
from dcggm.driver.auto_adjust import diagnose_sample
from dcggm.factors.fit import find_factors
from dcggm.options import Options
from dcggm.support.control import Control
from dcggm.table.sample import make_sample
from tests.support.complicated import by_code


def with_factors(graph, p, n, seed, loadings):
    truth, rows, _ = simulate([], graph, p, n, seed)
    return truth, rows + np.random.default_rng(seed).standard_normal((n, len(loadings))) @ loadings


def warnings(rows):
    return by_code(diagnose_sample(make_sample(rows), Options(criterion="auto")).warnings)


@pytest.mark.parametrize(
    ("p", "n", "loadings"),
    [
        (10, 1500, [0.9, -0.7] * 5),
        (20, 400, np.linspace(0.4, 0.9, 20)),
        (60, 500, [0.8, -0.8] * 20 + [0] * 20),
        (20, 20_000, [0.2, -0.2] * 10),
    ],
    ids=["few variables", "all positive", "two thirds", "faint"],
)
def test_one_factor_is_named_counted_and_removed(p, n, loadings):
    truth, rows = with_factors("er", p, n, 3, np.array([loadings]))
    network = dcggm.select(rows, adjust="auto")
    assert "hidden_factors" in warnings(rows) and network.settings.hidden_factors == 1
    assert dcggm.edge_scores(network, truth).f1 > 0.9


@pytest.mark.parametrize(("graph", "p"), [("sf", 9), ("sf", 49), ("dense", 9), ("dense", 24)])
def test_a_hub_or_a_questionnaire_is_no_factor(graph, p):
    for seed in range(4):
        assert warnings(simulate([], graph, p, 600, seed)[1]) == {}


def test_a_hub_keeps_its_edges_beside_weak_factors():
    truth, rows = with_factors("sf", 120, 800, 2, np.random.default_rng(0).normal(0, 0.25, (3, 120)))
    network = dcggm.select(rows, adjust="auto")
    without = dcggm.edge_scores(dcggm.select(simulate([], "sf", 120, 800, 2)[1]), truth).f1
    assert network.settings.hidden_factors == 3 and dcggm.edge_scores(network, truth).f1 > without - 0.05


@pytest.mark.parametrize("seed", [3, 10])
def test_a_large_hub_is_not_linked_to_whatever_shares_its_factors(seed):
    truth, rows, _ = simulate(["factors"], "sf", 50, 500, seed)
    assert dcggm.edge_scores(dcggm.select(rows, hidden_factors=3), truth).f1 > 0.9


def test_rival_graphs_are_reported_only_where_they_exist():
    crowded, roomy = (simulate(["factors"], "band", p, 300, 1)[1] for p in (14, 40))
    assert "factors_uncertain" in by_code(dcggm.select(crowded, hidden_factors=3).warnings)
    assert dcggm.select(roomy, hidden_factors=3).warnings == ()


@pytest.mark.parametrize("p", [14, 120])
def test_factors_that_explain_nearly_everything_leave_a_definite_graph(p):
    rng = np.random.default_rng(35)
    rows = rng.standard_normal((4, p)) + 1000 * rng.standard_normal((4, 1))
    with np.errstate(invalid="raise", divide="raise"):
        factors = find_factors(np.corrcoef(rows.T), 2, None, 4, Control())
    assert np.isfinite(factors.cost) and np.linalg.eigvalsh(factors.graph.dense())[0] > 0


def test_a_cause_of_one_block_alone_is_a_community():
    _, rows = with_factors("er", 60, 500, 3, np.array([[0.8, -0.8] * 6 + [0] * 48]))
    network = dcggm.select(rows, adjust="auto")
    assert network.settings.hidden_factors == 0 and "hidden_factors" not in warnings(rows)
