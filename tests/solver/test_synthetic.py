import networkx as nx
import numpy as np
import pytest

from dcggm.errors import InputError
from dcggm.synthetic import edge_scores, make_precision, sample_rows

EDGES_AT_100 = {"chain": 30, "random": 30, "band": 197, "er": 150, "sf": 99, "grid": 180}


def as_graph(precision):
    return nx.from_numpy_array(np.triu(precision, 1))


@pytest.mark.parametrize(("graph", "n_edges"), EDGES_AT_100.items())
def test_a_graph_is_symmetric_definite_and_of_the_stated_size(graph, n_edges):
    precision = make_precision(graph, 100, seed=1)
    assert np.array_equal(precision, precision.T)
    assert np.linalg.eigvalsh(precision)[0] > 0
    assert as_graph(precision).number_of_edges() == n_edges


@pytest.mark.parametrize("graph", ["chain", "random", "er", "sf", "grid"])
def test_the_seed_decides_the_graph(graph):
    first, again, other = (make_precision(graph, 225, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("p", [16, 400])
@pytest.mark.parametrize(("graph", "smallest"), [("random", 1.0), ("er", 0.2), ("sf", 0.2), ("grid", 0.2)])
def test_the_smallest_eigenvalue_is_as_stated(graph, smallest, p):
    assert np.linalg.eigvalsh(make_precision(graph, p, seed=3))[0] == pytest.approx(smallest)


@pytest.mark.parametrize("graph", ["er", "sf", "grid"])
def test_connected_graphs_have_signed_weights_and_a_constant_diagonal(graph):
    precision = make_precision(graph, 100, seed=0)
    weights = precision[np.triu(precision, 1) != 0]
    assert np.all((np.abs(weights) >= 0.5) & (np.abs(weights) <= 1))
    assert 0.3 < np.mean(weights > 0) < 0.7
    assert np.ptp(precision.diagonal()) == 0


def test_a_crowded_chain_is_a_definite_part_of_the_band():
    band = make_precision("band", 20, seed=0)
    assert band[5, 2:9].tolist() == [0, 0.25, 0.5, 1, 0.5, 0.25, 0]
    for seed in range(30):
        chain = make_precision("chain", 20, seed=seed, n_edges=25)
        assert np.array_equal(chain[chain != 0], band[chain != 0])
        assert np.linalg.eigvalsh(chain)[0] > 1e-9


def test_random_has_the_variances_of_a_symmetrised_normal_matrix():
    precision = make_precision("random", 500, seed=0, n_edges=2000)
    assert precision.diagonal().var() == pytest.approx(1, rel=0.2)
    assert precision[np.triu(precision, 1) != 0].var() == pytest.approx(0.5, rel=0.1)


def test_every_pair_can_be_drawn():
    assert np.all(make_precision("er", 9, seed=0, n_edges=36) != 0)


def test_sf_is_a_tree_with_hubs_and_grid_is_a_lattice():
    tree = as_graph(make_precision("sf", 1000, seed=0))
    assert nx.is_tree(tree)
    assert max(degree for _, degree in tree.degree) > 20  # uniform attachment gives about 10
    assert nx.is_isomorphic(as_graph(make_precision("grid", 16, seed=0)), nx.grid_2d_graph(4, 4))


@pytest.mark.parametrize(
    ("graph", "p", "n_edges", "message"),
    [
        ("ring", 10, None, "no graph called"),
        ("grid", 10, None, "square number"),
        ("sf", 10, 5, "Leave n_edges out"),
        ("chain", 10, None, "0 to 17 edges"),
        ("er", 10, -1, "0 to 45 edges"),
        ("er", 1, None, "at least 2"),
    ],
)
def test_an_impossible_graph_is_refused(graph, p, n_edges, message):
    with pytest.raises(InputError, match=message):
        make_precision(graph, p, seed=0, n_edges=n_edges)


@pytest.mark.parametrize("graph", ["random", "sf", "grid"])
def test_rows_have_the_inverse_as_their_covariance(graph):
    precision = make_precision(graph, 16, seed=0)
    rows = sample_rows(precision, 50_000, seed=0)
    whitened = rows @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(whitened.T @ whitened / len(rows), np.eye(16), atol=0.025)
    assert np.array_equal(rows, sample_rows(precision, 50_000, seed=0))


@pytest.mark.parametrize("matrix", [[[1, 2], [2, 1]], [[1, 1], [1, 1]], [[0, 1], [1, 0]], [[1, 0.5], [0, 1]]])
def test_rows_need_a_symmetric_definite_matrix(matrix):
    with pytest.raises(InputError, match="positive definite"):
        sample_rows(matrix, 5, seed=0)


def test_scores_count_each_pair_once_and_ignore_the_diagonal():
    truth = nx.to_numpy_array(nx.path_graph(5)) + np.eye(5)
    estimated = np.zeros((5, 5))
    estimated[0, [1, 4]] = estimated[[1, 4], 0] = -0.3
    assert edge_scores(estimated, truth) == pytest.approx((1 / 2, 1 / 4, 1 / 3))
    assert edge_scores(np.eye(5), truth) == (0, 0, 0)
    assert edge_scores(np.eye(5), np.eye(5)) == (1, 1, 1)
    with pytest.raises(InputError, match="must be the same"):
        edge_scores(np.eye(4), truth)
