"""What must hold of every fit, on seeded random problems."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dcggm

METHODS = ["dc", "dc_paper", "glasso", "scad", "adaptive_lasso"]
every_method = pytest.mark.parametrize("method", METHODS)
SEEDS = range(12)


def problem(seed, rows_per_variable=(0.6, 2, 10)):
    """Correlated data, an edge budget, and the generator to draw more from."""
    rng = np.random.default_rng(seed)
    p = int(rng.integers(3, 25))
    n = max(4, int(p * rng.choice(rows_per_variable)))
    mixing = np.eye(p) + rng.standard_normal((p, p)) * (rng.random((p, p)) < 1.5 / p) / 2
    data = rng.standard_normal((n, p)) @ mixing + rng.choice([0, 1]) * rng.standard_normal((n, 1))
    return data, int(rng.integers(0, min(2 * p, p * (p - 1) // 2) + 1)), rng


def assert_same_model(first, second):
    root = np.sqrt(first.diagonal())
    assert_array_equal(first != 0, second != 0)
    assert_allclose(first / np.outer(root, root), second / np.outer(root, root), atol=1e-3)


def residual(network, data):
    """W − S on the correlation scale, and the precision matrix on that scale."""
    precision = network.precision * np.outer(data.std(axis=0), data.std(axis=0))
    shrinkage = network.diagnostics.shrinkage
    solved = (1 - shrinkage) * np.corrcoef(data.T) + shrinkage * np.eye(len(precision))
    objective = np.vdot(solved, precision) - np.linalg.slogdet(precision)[1]
    assert network.diagnostics.objective == pytest.approx(objective, abs=1e-6)
    return np.linalg.inv(precision) - solved, precision


@every_method
def test_symmetric_definite_and_within_budget(method):
    for seed in SEEDS:
        data, budget, _ = problem(seed)
        network = dcggm.fit(data, method=method, max_edges=budget)
        precision = network.precision
        assert_array_equal(precision, precision.T)
        assert np.linalg.eigvalsh(precision)[0] > 0
        assert np.count_nonzero(np.triu(precision, 1)) == network.n_edges
        overshoot_reported = any(notice.code == "budget_exceeded" for notice in network.warnings)
        assert network.n_edges <= budget or (method == "dc_paper" and overshoot_reported)


@every_method
@pytest.mark.parametrize("selected", [False, True])
def test_units_and_offsets_do_not_matter(method, selected):
    for seed in SEEDS[: 3 if selected else None]:
        data, budget, rng = problem(seed)
        estimate, options = (dcggm.select, {}) if selected else (dcggm.fit, {"max_edges": budget})
        p = data.shape[1]
        units = 10.0 ** rng.uniform(-60, 60, p) * rng.choice([-1, 1], p)
        plain = estimate(data, method=method, **options)
        moved = estimate((data + rng.uniform(-1e4, 1e4, p)) * units, method=method, **options)
        assert_same_model(plain.precision, moved.precision * np.outer(units, units))


@every_method
@pytest.mark.parametrize("selected", [False, True])
def test_the_order_of_the_columns_does_not_matter(method, selected):
    for seed in SEEDS[: 3 if selected else None]:
        data, budget, rng = problem(seed)
        estimate, options = (dcggm.select, {}) if selected else (dcggm.fit, {"max_edges": budget})
        order = rng.permutation(data.shape[1])
        plain = estimate(data, method=method, **options)
        shuffled = estimate(data[:, order], method=method, **options)
        assert_same_model(plain.precision[np.ix_(order, order)], shuffled.precision)


@every_method
def test_data_and_their_covariance_agree(method):
    for seed in SEEDS[:4]:
        data, budget, _ = problem(seed, rows_per_variable=(2, 10))
        options = {"method": method, "max_edges": budget}
        summarised = dcggm.fit(covariance=np.cov(data.T, bias=True), n_samples=len(data), **options)
        assert_same_model(dcggm.fit(data, **options).precision, summarised.precision)


@every_method
def test_forbidden_and_required_edges(method):
    for seed in SEEDS:
        data, budget, rng = problem(seed)
        (a, b), (c, d) = rng.choice(list(combinations(range(data.shape[1]), 2)), 2, replace=False)
        precision = dcggm.fit(
            data,
            method=method,
            max_edges=max(budget, 1),
            forbidden_edges=[(f"x{a + 1}", f"x{b + 1}")],
            required_edges=[(f"x{d + 1}", f"x{c + 1}")],
        ).precision
        assert precision[a, b] == 0
        assert precision[c, d] != 0


def test_dc_is_the_maximum_likelihood_on_its_graph():
    for seed in SEEDS:
        data, budget, _ = problem(seed)
        gradient, precision = residual(dcggm.fit(data, max_edges=budget), data)
        assert np.abs(gradient[precision != 0]).max() < 1e-4


def test_dc_paper_is_a_fixed_point_of_its_step():
    for seed in SEEDS:
        data, budget, _ = problem(seed, rows_per_variable=(10,))
        gradient, precision = residual(dcggm.fit(data, method="dc_paper", max_edges=budget), data)
        # Each non-zero entry is either among the largest, and free, or pays the one penalty in full.
        pull = np.abs(gradient[precision != 0])
        assert np.minimum(pull, np.abs(gradient).max() - pull).max() < 1e-4


@pytest.mark.parametrize(
    ("method", "weight"),
    [
        ("glasso", lambda penalty, pilot: np.full_like(pilot, penalty)),
        ("scad", lambda penalty, pilot: np.clip((3.7 * penalty - pilot) / 2.7, 0, penalty)),
        ("adaptive_lasso", lambda penalty, pilot: penalty / np.sqrt(pilot)),
    ],
    ids=METHODS[2:],
)
def test_penalised_methods_meet_their_optimality_conditions(method, weight):
    for seed in SEEDS:
        data, _, rng = problem(seed, rows_per_variable=(10,))
        penalty = 10 ** rng.uniform(-2, -0.3)
        gradient, precision = residual(dcggm.fit(data, method=method, penalty=penalty), data)
        weights = weight(penalty, np.abs(np.linalg.inv(np.corrcoef(data.T))))
        np.fill_diagonal(weights, 0)
        assert (np.abs(gradient) < weights + 1e-4).all()
        assert np.abs(gradient - weights * np.sign(precision))[precision != 0].max() < 1e-4
