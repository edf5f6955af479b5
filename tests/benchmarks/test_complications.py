import numpy as np
import pytest

from benchmarks.complications import pairs, peers
from benchmarks.complications.by_hand import TREATMENTS
from benchmarks.complications.recipes import simulate
from benchmarks.harness import inputs
from benchmarks.solvers.catalogue import installed


@pytest.mark.parametrize("recipe", TREATMENTS)
def test_a_treatment_by_hand_brings_the_correlations_back(recipe):
    _, clean, _ = simulate([], "er", 30, 1000, 0)
    _, rows, labels = simulate([recipe], "er", 30, 1000, 0)
    treated, untreated = (
        np.linalg.norm(inputs.correlation(each) - inputs.correlation(clean))
        for each in (TREATMENTS[recipe](rows, labels), rows)
    )
    assert treated < untreated


def test_six_pairs_are_left_out():
    assert len(pairs.PAIRS) == 45 - 6


def test_a_peer_is_shown_at_its_best_mean_and_with_its_unfinished_runs():
    records = [{"f1": {"a": 0.9, "b": 0.6}}, {"f1": {"a": 0.1, "b": 0.6}}, {"failure": "over 120 s"}]
    assert peers.best_cell(records) == "0.60 (b; 1 of 3 did not finish)"
    assert peers.best_cell(records[2:]) == "1 of 1 did not finish"


def test_a_peer_is_scored_at_each_of_its_settings():
    if not installed("bdgraph_settings"):
        pytest.skip("R with the BDgraph and jsonlite packages is not installed")
    scores = peers.measure("bdgraph_settings", "skew", "er", 10, 500, 0)["f1"]
    assert scores["npn, cut 0.5"] > scores["cut 0.5"]
