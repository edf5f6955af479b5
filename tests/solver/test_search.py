from itertools import combinations

import numpy as np
import pytest

import dcggm
from dcggm.driver.plan import run_plan
from dcggm.driver.planning import plan_estimate
from dcggm.options import Options
from dcggm.support.control import Control
from dcggm.table.sample import make_sample


def factor_rows(seed, p, n=40, noise=0.3):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, 2)) @ rng.normal(size=(2, p)) + noise * rng.normal(size=(n, p))


def exhaustive_minimum(matrix, pairs, budget, required=()):
    """Newton's method on every graph at once: nothing in common with the solver."""
    p = len(matrix)
    graphs = np.array([[*required, *chosen] for chosen in combinations(pairs, budget - len(required))])
    loops = np.broadcast_to(np.arange(p), (len(graphs), p))
    i, j = np.hstack((loops, graphs[..., 0])), np.hstack((loops, graphs[..., 1]))
    g, count = np.arange(len(graphs))[:, None], np.where(i == j, 1.0, 2.0)
    precision = np.tile(np.eye(p), (len(graphs), 1, 1))
    for _ in range(100):
        w = np.linalg.inv(precision)
        slope = count * (matrix[i, j] - w[g, i, j])
        ii, ij, ji, jj = (w[g[..., None], a[:, :, None], b[:, None]] for a in (i, j) for b in (i, j))
        hessian = (ii * jj + ij * ji) * count[:, :, None] * count[:, None] / 2
        step = np.linalg.solve(hessian, slope[..., None])[..., 0]
        decrement = np.sqrt(np.abs((step * slope).sum(axis=1, keepdims=True)))
        precision[g, i, j] = precision[g, j, i] = precision[g, i, j] - step / (1 + decrement)
        if decrement.max() < 1e-7:
            return ((precision * matrix).sum(axis=(1, 2)) - np.linalg.slogdet(precision)[1]).min()
    raise AssertionError("the exhaustive search did not converge")


@pytest.mark.parametrize(("p", "budget"), [(5, 6), (6, 4), (6, 5), (6, 11), (7, 3), (7, 18), (8, 3), (8, 26)])
@pytest.mark.parametrize("noise", [0.1, 3.0])
def test_small_problems_are_solved_exactly(p, budget, noise):
    rows = factor_rows(p * budget, p, noise=noise)
    diagnostics = dcggm.fit(rows, max_edges=budget).diagnostics
    best = exhaustive_minimum(np.corrcoef(rows.T), list(combinations(range(p), 2)), budget)
    assert diagnostics.objective == pytest.approx(best, abs=1e-7)
    assert diagnostics.proven_optimal


def test_the_exact_search_respects_constraints():
    rows = factor_rows(1, 6)
    top = dcggm.fit(rows, max_edges=5).edges[0]
    spare = next(
        pair for pair in combinations(range(6), 2) if dcggm.fit(rows, max_edges=5).precision[pair] == 0
    )
    names = {
        "forbidden_edges": [(top.source, top.target)],
        "required_edges": [tuple(f"x{k + 1}" for k in spare)],
    }
    pairs = [pair for pair in combinations(range(6), 2) if pair not in (spare, (top.i, top.j))]
    best = exhaustive_minimum(np.corrcoef(rows.T), pairs, 5, [spare])
    assert dcggm.fit(rows, max_edges=5, **names).diagnostics.objective == pytest.approx(best, abs=1e-7)


def test_exchanges_improve_on_dc_and_nothing_is_claimed_proven():
    diagnostics = dcggm.fit(factor_rows(0, 40, n=200), max_edges=70).diagnostics
    assert diagnostics.iterations >= 1
    assert diagnostics.objective == diagnostics.objective_after_exchanges < diagnostics.objective_after_dc
    assert diagnostics.proven_optimal is False


def test_a_hub_gets_all_its_edges():
    rng = np.random.default_rng(0)
    hub = rng.normal(size=(2000, 1))
    network = dcggm.fit(np.hstack((hub, hub + rng.normal(size=(2000, 150)))), max_edges=150)
    assert [edge.i for edge in network.edges] == [0] * 150


def test_threads_do_not_change_the_answer():
    plan = plan_estimate(make_sample(factor_rows(2, 80, n=200, noise=1.0)), Options(max_edges=120))
    np.testing.assert_array_equal(run_plan(plan, Control(threads=2)).precision, run_plan(plan).precision)


@pytest.mark.parametrize("method", ["glasso", "scad", "adaptive_lasso"])
@pytest.mark.parametrize("budget", [0, 1, 17, 45])
def test_a_penalty_is_found_for_a_budget(method, budget):
    rows = dcggm.sample_rows(dcggm.make_precision("er", 10, seed=0), 80, seed=0)
    network = dcggm.fit(rows, method=method, max_edges=budget)
    assert network.n_edges == budget
    again = dcggm.fit(rows, method=method, penalty=network.diagnostics.penalty)
    np.testing.assert_allclose(again.precision, network.precision, atol=1e-6)


def test_a_budget_that_ties_skip_is_reported():
    network = dcggm.fit(covariance=0.5 + 0.5 * np.eye(4), method="glasso", max_edges=3)
    assert network.n_edges == 0
    assert [warning.code for warning in network.warnings] == ["budget_not_reached"]


@pytest.mark.parametrize("method", ["dc", "dc_paper", "glasso", "scad", "adaptive_lasso"])
@pytest.mark.parametrize(
    "how", [{"max_edges": 20}, {"criterion": "auto"}, {"criterion": "cv"}, {"criterion": "bic"}]
)
def test_forbidden_and_required_edges(method, how):
    rows = dcggm.sample_rows(dcggm.make_precision("band", 14, seed=0), 150, seed=0)
    estimate = dcggm.select if "criterion" in how else dcggm.fit
    network = estimate(
        rows, method=method, forbidden_edges=[("x2", "x1")], required_edges=[("x3", "x12")], **how
    )
    assert network.precision[0, 1] == 0
    # An unpenalised edge reproduces its covariance exactly.
    assert np.linalg.inv(network.precision)[2, 11] == pytest.approx(
        np.cov(rows.T, bias=True)[2, 11], abs=1e-6
    )
    assert network.precision[2, 11] != 0


@pytest.mark.parametrize("method", ["scad", "adaptive_lasso"])
def test_a_budget_is_met_when_shrinkage_leaves_only_faint_edges(method):
    rows = dcggm.sample_rows(dcggm.make_precision("random", 200, seed=0), 200, seed=0)
    assert dcggm.fit(rows, method=method, max_edges=30, shrinkage=0.999).n_edges == 30
