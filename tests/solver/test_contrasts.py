"""Comparisons of three or more groups, and of paired ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dcggm
from dcggm.analyses.comparison.plan import ComparisonPlan
from dcggm.options import Options
from dcggm.table.sample import make_sample
from tests.support.samples import chain_rows

QUICK = {"max_edges": 3, "resamples": 39}
FLIPPED = [1, 1, 1, -1]
THREE = {"a": chain_rows(150, 4), "b": chain_rows(90, 4, seed=1), "c": chain_rows(120, 4, seed=2) * FLIPPED}
BEFORE = chain_rows(80, 4)
AFTER = 0.8 * BEFORE + 0.6 * chain_rows(80, 4, seed=1)
PEOPLE = {"id": np.arange(80)}


def test_the_contrasts_say_which_group_differs_and_where():
    network = dcggm.compare(groups=THREE, **QUICK)
    test = network.comparison
    found = {(own.first, own.second): own for own in test.contrasts}
    assert test.p_value == found["a", "c"].adjusted_p_value == found["b", "c"].adjusted_p_value == 1 / 40
    assert found["a", "b"].adjusted_p_value > 0.2
    assert all(own.adjusted_p_value >= own.p_value for own in test.contrasts)
    edge = test.edges[0]
    assert (edge.i, edge.j) == (found["b", "c"].edges[0].i, found["b", "c"].edges[0].j) == (2, 3)
    assert np.sign(edge.partial_correlations).tolist() == [1, 1, -1]
    assert network.group("c").edges == dcggm.fit(THREE["c"], max_edges=3).edges
    assert network.to_pandas().group_3.min() == edge.partial_correlations[2]
    assert "between “a” and “c” (p = 0.025)" in network.report().text
    assert b"3. c" in dcggm.plot(network, "difference")


def test_a_comparison_from_an_earlier_release_says_what_it_lacks():
    network = replace(dcggm.compare(BEFORE, AFTER, **QUICK), group_networks=None)
    assert network.group(1).edges == network.edges
    with pytest.raises(dcggm.InputError, match="Run it again"):
        network.group(2)


@pytest.mark.parametrize("options", [{"subject": "id"}, {"adjust": "auto"}])
def test_before_and_after_are_paired_in_one_table_or_two(options):
    order = np.random.default_rng(0).permutation(80)
    two = dcggm.compare(BEFORE, AFTER[order], labels=(PEOPLE, {"id": order}), **options, **QUICK)
    table = pd.DataFrame(np.vstack([BEFORE, AFTER]), columns=list("abcd"))
    one = dcggm.compare(
        table.assign(id=[*range(80)] * 2, wave=[1] * 80 + [2] * 80), by="wave", **options, **QUICK
    )
    for network in (one, two):
        assert network.comparison.paired and network.comparison.subject == "id" and len(network.names) == 4
        assert "only within subjects" in network.report().text


def test_files_that_number_different_people_alike_are_not_paired():
    network = dcggm.compare(
        BEFORE, chain_rows(80, 4, seed=5), labels=(PEOPLE, PEOPLE), adjust="auto", **QUICK
    )
    assert not network.comparison.paired and not network.warnings


def test_a_pairing_that_was_not_asked_for_is_warned_of():
    (warning,) = dcggm.compare(BEFORE, AFTER, labels=(PEOPLE, PEOPLE), **QUICK).warnings
    assert (warning.code, warning.cure) == ("paired_groups", {"subject": "id"})


def test_rows_change_groups_only_within_their_subject_and_the_unpaired_among_themselves():
    ids = np.arange(30), np.arange(20, 60)[::-1]
    samples = [make_sample(np.column_stack([own, own**2.0]), labels={"id": own}) for own in ids]
    plan = ComparisonPlan(
        samples, Options(max_edges=1, unused=("id",), correlation="polychoric"), 1, subject="id"
    )
    dealt = [[set(group.matrix[:, 0]) for group in plan._dealt(number)] for number in range(10)]
    assert all(first & second == set(range(20, 30)) and len(first) == 30 for first, second in dealt)
    assert len({frozenset(first) for first, _ in dealt}) == 10
