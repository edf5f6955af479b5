import numpy as np
import pytest

from benchmarks.missing_data import GRAPHS, MECHANISMS, trial


@pytest.mark.parametrize("mechanism", MECHANISMS.values())
def test_a_fifth_of_the_values_go_missing(mechanism):
    rng = np.random.default_rng(0)
    assert mechanism(rng.standard_normal((4000, 9)), rng).mean() == pytest.approx(0.2, abs=0.01)


def test_auto_recovers_graphs_at_least_as_well_as_the_other_policies():
    trials = [trial(mechanism, graph, 25, 100, 0) for mechanism in MECHANISMS.values() for graph in GRAPHS]
    _, auto, pairwise, listwise = np.mean(trials, axis=0)
    assert auto >= max(pairwise, listwise)
