"""Node measures, against NetworkX and dense linear algebra."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import block_diag

import dcggm
from dcggm.graph.elimination import log_determinant, variance_inflation
from dcggm.precision import Precision
from tests.support.networks import network_of


def tied(graph):
    """Equal weights, so that many shortest paths tie."""
    return np.eye(len(graph)) - 0.125 * nx.to_numpy_array(graph)


MATRICES = {
    "in pieces": block_diag([[2.0]], tied(nx.path_graph(3)), dcggm.make_precision("er", 30, seed=0)),
    "lattice": tied(nx.grid_2d_graph(4, 5)),
    "no edges": np.diag([1.0, 2.0, 3.0]),
}


@pytest.mark.parametrize("name", MATRICES)
def test_measures_match_networkx(name):
    precision = MATRICES[name]
    network, graph = network_of(precision), nx.empty_graph(len(precision))
    for edge in network.edges:
        size = abs(edge.partial_correlation)
        graph.add_edge(edge.i, edge.j, signed=edge.partial_correlation, size=size, length=1 / size)
    expected = {
        "degree": dict(graph.degree),
        "strength": dict(graph.degree(weight="size")),
        "expected_influence": dict(graph.degree(weight="signed")),
        "variance_explained": dict(
            enumerate(1 - 1 / precision.diagonal() / np.linalg.inv(precision).diagonal())
        ),
        "closeness": nx.closeness_centrality(graph, distance="length"),
        "betweenness": nx.betweenness_centrality(graph, weight="length", normalized=False),
    }
    nodes = dcggm.node_measures(network, centrality=True)
    for measure, values in expected.items():
        assert {at: getattr(node, measure) for at, node in enumerate(nodes)} == pytest.approx(values), measure
    for number, members in enumerate(sorted(nx.connected_components(graph), key=len, reverse=True)):
        assert {at for at, node in enumerate(nodes) if node.component == number} == members


def test_path_measures_come_only_on_request():
    node = dcggm.node_measures(network_of(MATRICES["lattice"]))[0]
    assert (node.closeness, node.betweenness) == (None, None)


def colliders(count):
    """Eliminating the middle node of each triple cancels the link between the other two exactly."""
    return block_diag(*[[[1, 0.25, 0.5], [0.25, 1, 0.5], [0.5, 0.5, 1]]] * count)


@pytest.mark.parametrize("graph", ["er", "sf", "grid", "band", "empty", "colliders"])
def test_sparse_elimination_matches_the_dense_inverse(graph):
    special = {"empty": np.eye(900), "colliders": colliders(300)}
    matrix = special[graph] if graph in special else dcggm.make_precision(graph, 900, seed=1)
    scale = np.random.default_rng(0).lognormal(size=900)
    precision = Precision.from_dense(matrix).rescaled(scale)
    assert log_determinant(precision) == pytest.approx(np.linalg.slogdet(precision.dense())[1])
    assert variance_inflation(precision) == pytest.approx(
        matrix.diagonal() * np.linalg.inv(matrix).diagonal()
    )
