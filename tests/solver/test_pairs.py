"""The answer for every pair, and the model that is averaged from it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dcggm
from dcggm import InputError
from tests.support.networks import codes
from tests.support.processes import ROOT
from tests.support.samples import chain_rows


def simulated(graph, p, n, seed=0):
    truth = dcggm.make_precision(graph, p, seed=seed)
    return partials(truth), dcggm.sample_rows(truth, n, seed=seed)


def partials(precision):
    root = np.sqrt(precision.diagonal())
    return np.eye(len(root)) - precision / root / root[:, None]


def table(network, **options):
    return pd.DataFrame(dcggm.pairs(network, **options))


def width(network):
    found = table(network).set_index(["i", "j"])
    return found.upper[0, 1] - found.lower[0, 1]


def test_every_pair_is_listed_and_agrees_with_the_edges_and_the_counts():
    network = dcggm.select(simulated("er", 15, 120)[1])
    found = table(network).set_index(["i", "j"])
    assert len(found) == 105 and found.probability.round(3).is_monotonic_decreasing
    assert [found.probability[edge.i, edge.j] for edge in network.edges] == list(network.probabilities)
    assert ((found.probability >= 0.9) == (found.verdict == "present")).all()
    assert ((found.lower <= found.estimate) & (found.estimate <= found.upper)).all()
    counts = found.verdict.value_counts()
    assert len(counts) == 3 and all(getattr(network.verdicts, name) == counts[name] for name in counts.index)
    assert (
        f"{counts.present} were present, {counts.absent} absent and {counts.undecided} undecided"
        in network.report().text
    )
    assert str(network.verdicts) in network._repr_html_()


@pytest.mark.parametrize(("graph", "p", "n"), [("er", 30, 100), ("sf", 40, 300), ("dense", 15, 300)])
def test_intervals_cover_and_absent_pairs_are_small(graph, p, n):
    chosen, wrong, null = [], [], []
    for seed in range(6):
        truth, rows = simulated(graph, p, n, seed)
        found = table(network := dcggm.select(rows))
        real = truth[found.i, found.j]
        covered = (found.lower <= real) & (real <= found.upper)
        chosen += list(covered[network.precision[found.i, found.j] != 0])
        wrong += list(np.abs(real[found.verdict == "absent"]) >= 0.1)
        null += list(found.p_value[real == 0])
    assert 0.91 < np.mean(chosen) < 0.99
    assert len(wrong) > 100 and np.mean(wrong) < 0.03
    assert stats.kstest(null, "uniform").pvalue > 0.001


def test_with_many_rows_the_answers_are_the_classical_ones():
    rows = np.random.default_rng(0).multivariate_normal(
        [0, 0, 0], [[1, 0.9, 0.5], [0.9, 1, 0.2], [0.5, 0.2, 1]], 4000
    )
    for pair in dcggm.pairs(dcggm.select(rows)):
        z = np.arctanh(partials(np.linalg.inv(np.cov(rows.T)))[pair.i, pair.j])
        assert (pair.lower, pair.upper) == pytest.approx(
            np.tanh(z + np.array([-1.96, 1.96]) / 63.2), abs=0.002
        )
    rows = chain_rows(60, 5)
    for pair in dcggm.pairs(dcggm.select(rows)):
        r = partials(np.linalg.inv(np.cov(rows.T)))[pair.i, pair.j]
        assert pair.p_value == pytest.approx(2 * stats.t.sf(abs(r) * np.sqrt(55 / (1 - r**2)), 55), rel=0.1)


def test_too_few_rows_leave_pairs_undecided_and_many_show_them_absent():
    noise = np.random.default_rng(0).standard_normal((3000, 8))
    assert set(table(dcggm.select(noise[:25])).verdict) == {"undecided"}
    assert set(table(many := dcggm.select(noise)).verdict) == {"absent"}
    assert set(table(many, negligible=0.005).verdict) == {"undecided"}


def test_links_that_show_only_together_are_not_called_absent():
    random = np.random.default_rng(0)
    common, own, other = random.standard_normal((3, 300))
    rows = np.column_stack([common, common + 0.05 * own, own + other, random.standard_normal((300, 3))])
    present = table(dcggm.select(rows)).query("verdict == 'present'")
    assert set(zip(present.i, present.j, strict=True)) == {(0, 1), (0, 2), (1, 2)}


def test_weights_serial_dependence_and_coarse_scales_widen_the_intervals():
    rows = chain_rows(1000, 4)
    plain, weights = width(dcggm.select(rows)), np.tile([1, 0.01, 0.01, 0.01], 250)
    assert width(dcggm.select(rows, labels={"w": weights}, weights="w")) == pytest.approx(2 * plain, rel=0.2)
    assert width(dcggm.select(rows[:250].repeat(4, axis=0), serial="discount")) > 1.4 * plain
    assert width(dcggm.select(rows > 0, correlation="polychoric")) > 1.4 * plain


def test_a_pair_that_shares_no_rows_is_undecided():
    rows = np.random.default_rng(0).standard_normal((2000, 12))
    rows[:998, 0] = rows[1002:, 1] = np.nan
    found = table(dcggm.select(rows)).set_index(["i", "j"])
    assert (found.verdict[0, 1], found.verdict[2, 3]) == ("undecided", "absent")


def test_constraints_settle_their_pairs_but_not_the_test():
    network = dcggm.select(chain_rows(300, 4), forbidden_edges=[("x1", "x2")], required_edges=[("x1", "x4")])
    found = table(network).set_index(["i", "j"])
    assert (
        found.loc[0, 1][["probability", "lower", "upper"]].tolist() == [0, 0, 0]
        and found.p_value[0, 1] < 1e-6
    )
    assert found.probability[0, 3] == 1


def test_a_nominal_pair_has_a_size_and_no_sign():
    random = np.random.default_rng(0)
    level = random.integers(4, size=1000)
    rows = np.column_stack([random.standard_normal((1000, 2)), level])
    rows[:, 0] += np.array([0, 1, -1, 0])[level]
    network = dcggm.select(rows, nominal=["x3"])
    linked, *others = dcggm.pairs(network)
    assert (linked.i, linked.j, linked.signed) == (0, 2, False)
    assert linked.lower < np.sqrt(1 / 3) < linked.upper < linked.lower + 0.12
    assert [(own.lower, own.verdict) for own in others if not own.signed] == [(0, "absent")]


def test_each_group_has_its_own_answers_unless_it_is_too_small():
    groups = [chain_rows(400, 4), chain_rows(400, 4, seed=1) * [1, -1, -1, -1], chain_rows(6, 4, seed=2)]
    network = dcggm.joint(groups=groups)
    first, second = (table(network.group(level)).set_index(["i", "j"]).loc[0, 1] for level in (1, 2))
    assert first.lower > 0.2 and second.upper < -0.2 and len(dcggm.pairs(network)) == 6
    with pytest.raises(InputError, match="too small"):
        dcggm.pairs(network.group(3))


@pytest.mark.parametrize("p", [520, 3100])
def test_among_many_variables_the_candidates_are_listed(p):
    rows = np.random.default_rng(0).standard_normal((150, p))
    rows[:, 1::2] += rows[:, ::2]
    found = table(network := dcggm.select(rows))
    real = found[(found.j == found.i + 1) & (found.i % 2 == 0)]
    assert len(real) == p // 2 and len(found) + network.verdicts.unlisted == p * (p - 1) // 2 > 20 * len(
        found
    )
    assert 0.9 < ((real.lower < 0.5**0.5) & (real.upper > 0.5**0.5)).mean() < 0.99
    averaged = dcggm.select(rows, refit="averaged").sparse_precision
    weights, fitted = (
        own.partial_correlations_at((real.i * p + real.j).to_numpy())
        for own in (averaged, network.sparse_precision)
    )
    assert np.abs(weights - np.minimum(real.estimate, fitted)).mean() < 0.01  # a penalty can only weaken


def test_other_results_say_what_they_cannot_give():
    rows = chain_rows(100, 4)
    old = [dcggm.load(path) for path in (ROOT / "tests/fixtures/release-0.2.0/models").glob("*.json")]
    for network, words in (
        (dcggm.select(rows, criterion="ebic"), "the criterion ebic"),
        (dcggm.fit(rows, max_edges=2), "no criterion"),
        (next(own for own in old if own.probabilities is not None), "version 0.2.0"),
    ):
        assert network.verdicts is None
        for ask in (dcggm.pairs, lambda own: dcggm.plot(own, "intervals")):
            with pytest.raises(InputError, match=words):
                ask(network)


@pytest.mark.parametrize("negligible", [0, 1, -0.1, "0.1", True, float("nan")])
def test_negligible_must_be_a_size(negligible):
    with pytest.raises(InputError, match="`negligible`"):
        dcggm.pairs(dcggm.select(chain_rows(50, 3)), negligible)


@pytest.mark.parametrize("rows", [chain_rows(60, 6), np.random.default_rng(0).standard_normal((3000, 3))])
def test_the_pictures_count_the_verdicts(rows):
    network = dcggm.select(rows)
    for kind in ("intervals", "verdicts"):
        assert str(network.verdicts).encode() in dcggm.plot(network, kind)


@pytest.mark.parametrize(("graph", "p", "n"), [("er", 30, 60), ("sf", 40, 30), ("dense", 20, 150)])
def test_an_averaged_model_follows_the_posterior_means_and_predicts_better(graph, p, n):
    truth, rows = simulated(graph, p, n + 3000)
    chosen, averaged = (dcggm.select(rows[:n], refit=refit) for refit in ("likelihood", "averaged"))
    found, weights = table(averaged), partials(averaged.precision)
    assert np.linalg.eigvalsh(averaged.precision)[0] > 0 and "averaged_model" in codes(averaged)
    assert np.abs(weights[found.i, found.j] - found.estimate).mean() < 0.01
    assert np.linalg.norm(weights - truth) < 0.95 * np.linalg.norm(partials(chosen.precision) - truth)
    assert (
        np.mean(dcggm.score(averaged, rows[n:]).log_likelihood - dcggm.score(chosen, rows[n:]).log_likelihood)
        > 0.1
    )
    assert "averaged model" in averaged.report().text


def test_an_averaged_model_keeps_units_constraints_and_exact_sums():
    rows, units = chain_rows(200, 5), np.array([1, 1e3, 1e-3, 5, 7])
    options = {"refit": "averaged", "forbidden_edges": [("x1", "x2")]}
    plain, scaled = dcggm.select(rows, **options), dcggm.select(rows * units, standardize=False, **options)
    assert plain.precision[0, 1] == 0
    assert scaled.precision * np.outer(units, units) == pytest.approx(plain.precision, abs=1e-6)
    assert "mixed_with_full_model" not in codes(dcggm.select(rows, refit="averaged"))
    summed = np.exp(rows) @ np.column_stack([np.eye(5), [1, 0, 0, 1, 0]])
    network = dcggm.select(summed, refit="averaged")
    assert "mixed_with_full_model" in codes(network)
    assert dcggm.predict(network, summed).values[:, 5] == pytest.approx(
        summed[:, 5], abs=1e-3 * summed[:, 5].std()
    )


def test_noise_has_no_averaged_edges():
    assert not dcggm.select(np.random.default_rng(0).standard_normal((80, 10)), refit="averaged").n_edges


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (dcggm.fit, {"max_edges": 2}),
        (dcggm.select, {"criterion": "ebic"}),
        (dcggm.select, {"method": "glasso"}),
        (dcggm.select, {"nominal": ["site"], "labels": {"site": list("ab") * 25}}),
        (dcggm.bootstrap, {}),
    ],
)
def test_averaging_is_refused_where_it_has_no_meaning(call, options):
    with pytest.raises(InputError, match="`refit`"):
        call(chain_rows(50, 3), refit="averaged", **options)
