"""A network as the objects of pandas, NetworkX and SciPy."""

from typing import Any

from scipy import sparse

from dcggm.graph.adjacency import adjacency
from dcggm.network import Network
from dcggm.support.late import load


def to_pandas(network: Network) -> Any:
    pandas, precision = load("pandas"), network.sparse_precision
    names = pandas.Index(network.names)
    columns = {
        "source": names[precision.i],
        "target": names[precision.j],
        "i": precision.i,
        "j": precision.j,
        "precision": precision.values,
        "partial_correlation": precision.partial_correlations(),
    }
    return pandas.DataFrame(
        columns if network.probabilities is None else columns | {"probability": network.probabilities}
    )


def to_networkx(network: Network) -> Any:
    graph = load("networkx").Graph()
    for name, diagonal in zip(network.names, network.sparse_precision.diagonal.tolist(), strict=True):
        graph.add_node(name, precision_diagonal=diagonal)
    for edge in network.edges:
        partial = edge.partial_correlation
        graph.add_edge(
            edge.source,
            edge.target,
            weight=abs(partial),
            partial_correlation=partial,
            precision=edge.precision,
        )
        if edge.probability is not None:
            graph.edges[edge[:2]]["probability"] = edge.probability
    return graph


def to_scipy(network: Network) -> sparse.csr_array:
    precision = network.sparse_precision
    return adjacency(precision, precision.values) + sparse.diags_array(precision.diagonal)
