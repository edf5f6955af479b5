"""The networks within people, between them, and over time."""

import numpy as np
import pytest

import dcggm
from benchmarks.groups.recipes import diaries


def select(rows, person, **options):
    return dcggm.select(rows, labels={"id": person}, subject="id", **options)


def pairs(edges):
    return {(own.i, own.j) for own in edges}


def test_centring_short_series_leaves_no_bias():
    *_, rows, person = diaries(1, people=150, occasions=20, spread=0)
    own = [
        edge.coefficient for edge in select(rows, person, serial="remove").lagged_edges if edge.i == edge.j
    ]
    assert np.mean(own) == pytest.approx(0.33, abs=0.015)


def test_lagged_effects_come_with_probabilities_and_their_spread():
    _, _, lagged, rows, person = diaries(1, people=150, occasions=20)
    network = select(rows, person, serial="remove")
    own = [edge for edge in network.lagged_edges if edge.i == edge.j]
    assert np.mean([edge.spread for edge in own]) == pytest.approx(0.1, abs=0.03)
    sure = pairs(edge for edge in network.lagged_edges if edge.probability > 0.9)
    assert sure == set(map(tuple, np.argwhere(lagged).tolist()))
    assert "Nickell" in network.report().text and b"lagged effects" in dcggm.plot(network, "lags")


def test_effects_that_vary_between_people_around_zero_are_no_edges():
    random = np.random.default_rng(0)
    series, effects = random.normal(size=(400, 30, 4)), random.normal(0, 0.2, (30, 4, 4))
    effects -= effects.mean(axis=0)
    for at in range(1, 400):
        series[at] += np.einsum("ni,nij->nj", series[at - 1], effects)
    assert (
        select(series.swapaxes(0, 1).reshape(-1, 4), np.arange(30).repeat(400), serial="remove").lagged_edges
        == ()
    )


def test_the_noise_in_the_means_does_not_leak_the_network_within_into_that_between():
    within, between, _, rows, person = diaries(2, people=600, occasions=12, between=0.7)
    network, means = (
        select(rows, person, serial="remove"),
        dcggm.select(rows.reshape(600, 12, -1).mean(axis=1)),
    )
    leaked = [
        sum(bool(within[pair] and not between[pair]) for pair in pairs(own))
        for own in (network.between_edges, means.edges)
    ]
    assert leaked[0] <= 1 and leaked[1] >= 5
    assert sum(between[pair] != 0 for pair in pairs(network.between_edges)) >= 13
    assert b"Between subjects" in dcggm.plot(network, "between")


def test_people_who_differ_only_by_chance_have_no_network_between_them():
    *_, rows, person = diaries(3, people=200, occasions=15, between=0.0)
    assert select(rows, person, serial="remove").between_edges == ()


def test_the_edges_count_only_the_variables_that_stay_and_few_people_give_none():
    *_, rows, person = diaries(4)
    network = select(np.column_stack([person % 7, rows]), person, serial="remove")
    for edge in (*network.between_edges, *network.lagged_edges):
        assert (network.names[edge.i], network.names[edge.j]) == (edge.source, edge.target)
    few = select(rows[:250], person[:250], serial="remove")
    assert few.between_edges is None and few.lagged_edges[0].probability is None
