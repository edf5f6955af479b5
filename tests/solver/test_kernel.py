import numpy as np
import pytest

import dcggm
from dcggm.kernel.box import FORBIDDEN, FREE, SPARE_NEGATIVE, SPARE_POSITIVE, make_box
from dcggm.kernel.components import split
from dcggm.kernel.gradient import solve_by_gradient
from dcggm.kernel.objective import objective
from dcggm.kernel.solve import solve
from dcggm.precision import Precision
from dcggm.support.control import Control


def correlation(graph, p, n, seed=0):
    rows = dcggm.sample_rows(dcggm.make_precision(graph, p, seed=seed), n, seed=seed)
    matrix = np.corrcoef(rows.T)
    return (matrix + matrix.T) / 2


def random_marks(p, seed):
    kinds = [0, SPARE_POSITIVE, SPARE_NEGATIVE, FREE, FORBIDDEN]
    upper = np.triu(np.random.default_rng(seed).choice(kinds, (p, p), p=[0.6, 0.1, 0.1, 0.1, 0.1]), 1)
    return (upper + upper.T).astype(np.int8)


def assert_optimal(box, solution, tolerance):
    """The optimality conditions, from a dense inverse that the solver never forms."""
    precision = solution.precision.dense()
    marks = box.marks if box.marks.size else np.zeros_like(precision)
    width = box.width * (box.weights if box.weights.size else np.ones_like(precision))
    spared = np.where(np.abs(marks) == 1, marks, 0)
    width = np.select([marks == FREE, marks == FORBIDDEN], [0, 1e9], width)
    slack = np.linalg.inv(precision) - box.covariance + spared * width
    off = ~np.eye(len(precision), dtype=bool)
    edges = off & (precision != 0)
    np.testing.assert_allclose(np.linalg.inv(precision).diagonal(), box.diagonal, atol=tolerance)
    np.testing.assert_allclose(slack[edges], (np.sign(precision) * width)[edges], atol=tolerance)
    assert (np.abs(slack) <= width + tolerance)[off].all()
    assert solution.converged


@pytest.mark.parametrize("seed", range(4))
def test_every_kind_of_pair_in_one_box(seed):
    weights = np.random.default_rng(seed).uniform(0.2, 1, (30, 30))
    box = make_box(
        correlation("er", 30, 60, seed), 0.05, weights=weights + weights.T, marks=random_marks(30, seed)
    )
    assert_optimal(box, solve(box, Control()), 1e-7)


@pytest.mark.parametrize("penalty", [0.1, 0.001])
def test_strong_factors_and_fewer_rows_than_columns(penalty):
    rng = np.random.default_rng(0)
    matrix = np.corrcoef(
        (rng.normal(size=(30, 3)) @ rng.normal(size=(3, 100)) + 0.1 * rng.normal(size=(30, 100))).T
    )
    box = make_box((matrix + matrix.T) / 2, penalty)
    assert_optimal(box, solve(box, Control()), 1e-6)


def test_components_are_solved_apart_and_alike_on_threads():
    box = make_box(correlation("er", 300, 300), 0.33)
    assert len(split(box)) > 2
    alone = solve(box, Control())
    assert_optimal(box, alone, 1e-4)
    np.testing.assert_array_equal(solve(box, Control(threads=2)).precision.dense(), alone.precision.dense())


def test_a_warm_start_from_far_outside_the_box_still_arrives():
    start = solve(make_box(correlation("band", 40, 30, seed=1), 0.01), Control())
    box = make_box(correlation("er", 40, 20, seed=2), 0.01)
    assert_optimal(box, solve(box, Control(), start), 1e-6)


def test_dense_near_diagonal_boxes_take_the_gradient_method():
    plain = correlation("er", 80, 60)
    box = make_box(0.15 * plain + 0.85 * np.eye(80), 0.005, marks=random_marks(80, 0))
    assert_optimal(box, solve_by_gradient(box, Control(), None, 1e-16), 1e-7)


@pytest.mark.parametrize("n", [40, 200])
def test_dense_answers_take_the_gradient_method_and_sparse_ones_do_not(n):
    matrix = correlation("er", 80, n)
    box, next_box = make_box(matrix, 0.01), make_box(matrix, 0.008)
    cold = solve_by_gradient(box, Control(), None, 1e-15)
    assert_optimal(box, cold, 1e-7)
    assert_optimal(next_box, solve_by_gradient(next_box, Control(), cold, 1e-15), 1e-7)
    assert solve_by_gradient(make_box(matrix, 0.2), Control(), None, 1e-15) is None


def test_the_gradient_method_gives_up_on_strong_correlations_with_few_edges():
    chain = 0.99 ** np.abs(np.subtract.outer(range(80), range(80)))
    assert solve_by_gradient(make_box(chain, 0.01), Control(), None, 1e-15) is None


@pytest.mark.parametrize("penalty", [0.1, 0.01])
def test_the_reported_gap_bounds_the_distance_to_the_optimum(penalty):
    matrix = correlation("grid", 144, 100)
    solution = solve(make_box(matrix, penalty), Control())
    primal = objective(matrix, solution.precision) + 2 * penalty * np.abs(solution.precision.values).sum()
    assert np.abs(solution.dual - matrix).max() <= penalty + 1e-15
    assert -1e-11 <= primal - np.linalg.slogdet(solution.dual)[1] - 144 <= solution.gap + 1e-11


@pytest.mark.parametrize(("graph", "p"), [("sf", 50), ("band", 20), ("grid", 400), ("er", 900)])
def test_sparse_objective_matches_the_dense_formula(graph, p):
    dense = dcggm.make_precision(graph, p, seed=0)
    expected = -np.linalg.slogdet(dense)[1] + np.trace(dense)
    assert objective(np.eye(p), Precision.from_dense(dense)) == pytest.approx(expected, rel=1e-12)
    indefinite = dense - (np.linalg.eigvalsh(dense)[0] + 1e-6) * np.eye(p)
    assert objective(np.eye(p), Precision.from_dense(indefinite)) == np.inf


def test_the_callback_stops_the_solver():
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(make_box(correlation("er", 30, 60), 0.05), Control(check=stop))
