"""One method on one simulated data set, scored for every table that needs that run."""

from functools import partial

import numpy as np

from benchmarks.accuracy.contenders import estimate
from benchmarks.harness import inputs, judge
from benchmarks.harness.markdown import BLANK
from benchmarks.harness.records import column, mean_of, succeeded
from benchmarks.harness.tasks import Record
from benchmarks.solvers import ours, peers
from benchmarks.solvers.catalogue import SOLVERS
from dcggm.arrays import Floats
from dcggm.network import Network
from dcggm.synthetic import Graph

# BDgraph's own prior expects a fifth of the pairs to be edges, which is far from any wide graph.
WIDE, WIDE_PRIOR = 500, {"g.prior": 0.01}
GRAPH_ONLY = ("bdgraph_mpl", "benjamini_hochberg")


def measure(solver: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    score = partial(judge.recovery if solver in GRAPH_ONLY else _with_weights, truth=truth)
    if solver == "benjamini_hochberg":
        return score(peers.benjamini_hochberg(rows, ours.FDR))
    if not SOLVERS[solver].ours:
        return estimate(solver, rows, score, **(WIDE_PRIOR if p >= WIDE else {}))
    budget: Record = {"max_edges": judge.count_edges(truth)} if solver == "dc" else {}
    network = ours.solve(solver, rows, **budget)
    return score(network.precision) | (claims(network, truth) if solver in ("dc_auto", "dc_fdr") else {})


def claims(network: Network, truth: Floats) -> Record:
    """`tenths` has, for each tenth of probability, its edges' number, total probability and number true."""
    assert network.selection is not None
    tenths = np.zeros((10, 3))
    for edge in network.edges:
        tenths[min(int(10 * edge.probability), 9)] += 1, edge.probability, truth[edge.i, edge.j] != 0
    return {"tenths": tenths.tolist(), "expected_false_edges": network.selection.expected_false_edges}


def mean_cell(records: list[Record], key: str, spec: str = ".3f") -> str:
    """The mean over the runs that finished, and how many did not."""
    finished = succeeded(records)
    values = column([record for record in finished if key in record], key)
    mean = format(mean_of(values).value, spec) if values else BLANK
    unfinished = len(records) - len(finished)
    return f"{mean} ({unfinished} of {len(records)} did not finish)" if unfinished else mean


def _with_weights(precision: Floats, truth: Floats) -> Record:
    return judge.recovery(precision, truth) | {"error": judge.partial_correlation_error(precision, truth)}
