"""Order, gaps in time, and the effects from one row to the next."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import dcggm
from benchmarks.real_tables.look_alikes import MAKERS
from tests.support.complicated import by_code, diary, labelled


def test_lagged_edges_recover_an_autoregression():
    effects = {(0, 0, 1): 0.5, (0, 1, 1): 0.4, (2, 3, 2): -0.35, (4, 4, 1): 0.3}
    rows = np.random.default_rng(0).standard_normal((2000, 6))
    for row in range(2, 2000):
        for (source, target, lag), size in effects.items():
            rows[row, target] += size * rows[row - lag, source]
    network = dcggm.select(rows, serial="remove", lags=2)
    found = {(edge.i, edge.j, edge.lag): edge.coefficient for edge in network.lagged_edges}
    assert found == pytest.approx(effects, abs=0.06) and network.n_edges == 0


@pytest.mark.parametrize(
    ("options", "lost"), [({"serial": "remove", "lags": 2}, 2), ({"transform": "differences"}, 1)]
)
def test_lags_cross_no_subject_and_no_gap(options, lost):
    rows, labels = labelled()
    labels["day"] = [day + 5 * (day >= 6) for day in labels["day"]]
    network = dcggm.fit(rows, labels=labels, subject="who", time="day", max_edges=4, **options)
    assert network.diagnostics.rows_used == 120 - 20 * lost
    scored = ~np.isnan(dcggm.score(network, rows, labels=labels).log_likelihood)
    assert (scored == (np.arange(120) % 6 >= lost)).all()


def test_shuffled_rows_are_put_in_order():
    rows, labels = diary()
    order = np.random.default_rng(0).permutation(240)
    shuffled = {name: np.array(values)[order] for name, values in labels.items()}
    first = dcggm.fit(rows, labels=labels, adjust="auto", max_edges=4)
    second = dcggm.fit(rows[order], labels=shuffled, adjust="auto", max_edges=4)
    assert first.settings == second.settings and first.settings.time == "day"
    assert_allclose(first.precision, second.precision, rtol=1e-6)
    scores = dcggm.score(first, rows[order], labels=shuffled).log_likelihood
    assert_allclose(scores, dcggm.score(first, rows, labels=labels).log_likelihood[order])


@pytest.mark.parametrize(
    ("frequency", "spell"),
    [
        ("D", lambda days: days),
        ("D", lambda days: days.to_numpy()),
        ("D", lambda days: list(days.date)),
        ("D", lambda days: days.strftime("%d/%m/%Y")),
        ("D", lambda days: days.strftime("%m/%d/%y")),
        ("D", lambda days: days.strftime("%d.%m.%Y")),
        ("D", lambda days: days.strftime("%b %d, %Y")),
        ("D", lambda days: days.strftime("%Y%m%d")),
        ("D", lambda days: days.strftime("%Y%m%d").astype(int)),
        ("D", lambda days: days.tz_localize("Europe/Berlin")),
        ("B", lambda days: days.strftime("%Y-%m-%d")),
        ("h", lambda days: days.strftime("%Y-%m-%dT%H:%M:%SZ")),
        ("min", lambda days: days.strftime("%H:%M:%S")),
        ("MS", lambda days: days.strftime("%Y-%m")),
        ("QS", lambda days: days.to_period("Q").astype(str)),
    ],
)
def test_dates_in_many_spellings(frequency, spell):
    rows = labelled(100)[0]
    when = spell(pd.date_range("2024-01-01", periods=100, freq=frequency)[::-1])
    network = dcggm.fit(rows[::-1], labels={"when": when}, time="when", serial="remove", max_edges=4)
    assert_allclose(network.precision, dcggm.fit(rows, serial="remove", max_edges=4).precision)


def test_a_trend_goes_on_over_rows_that_happen_to_be_weekdays():
    days = pd.date_range("2024-01-01", periods=120)
    rows = labelled()[0] + np.arange(120)[:, None]
    network = dcggm.fit(rows, labels={"date": days}, time="date", trend=1, max_edges=4)
    whole = dcggm.score(network, rows, labels={"date": days}).log_likelihood
    assert_allclose(dcggm.score(network, rows[7:10], labels={"date": days[7:10]}).log_likelihood, whole[7:10])


def test_discounting_counts_bartletts_effective_rows():
    rows = np.random.default_rng(0).standard_normal((4000, 8))
    for row in range(1, 4000):
        rows[row] += 0.7 * rows[row - 1]
    network = dcggm.fit(rows, serial="discount", max_edges=2)
    assert network.diagnostics.effective_n == pytest.approx(4000 * (1 - 0.49) / (1 + 0.49), rel=0.1)
    assert_allclose(network.precision, dcggm.fit(rows, max_edges=2).precision)


def test_a_repeated_time_is_kept_and_reported():
    rows, labels = diary(120)
    labels["day"][5] = 4
    network = dcggm.fit(rows, labels=labels, subject="who", time="day", serial="remove", max_edges=4)
    assert "rows 5 and 6" in by_code(network.warnings)["repeated_time"]


def test_lags_do_not_cross_from_one_day_to_the_next():
    rows, order = labelled(120)[0], np.random.default_rng(0).permutation(120)
    labels = {"day": order // 6, "beep": order % 6}
    network = dcggm.fit(
        rows[order], labels=labels, time=["day", "beep"], transform="differences", max_edges=4
    )
    by_hand = np.diff(rows.reshape(20, 6, 5), axis=1).reshape(100, 5)
    assert_allclose(network.precision, dcggm.fit(by_hand, max_edges=4).precision, rtol=1e-6)


@pytest.mark.parametrize(("name", "period"), [("Season of 12", 12), ("Season of 52", 52)])
def test_a_season_is_found_and_removed(name, period):
    truth, rows, _ = MAKERS[name](np.random.default_rng(8))
    network = dcggm.select(rows, adjust="auto")
    assert network.settings.season == period and "seasonal" in by_code(dcggm.select(rows).warnings)
    by_label = dcggm.select(rows, labels={"month": np.arange(len(rows)) % period}, season="month")
    assert min(dcggm.edge_scores(own, truth).f1 for own in (network, by_label)) > 0.9


def test_a_series_that_swings_with_no_fixed_period_has_no_season():
    rows = lfilter([1], [1, -1.3, 0.7], labelled(600, 8)[0] - 20, axis=0)
    settings = dcggm.fit(rows, max_edges=7, adjust="auto").settings
    assert (settings.season, settings.serial, settings.lags) == (None, "remove", 2)


def test_a_smoothed_series_is_discounted():
    rows = MAKERS["Smoothed, every 1.5 s"](np.random.default_rng(8)).rows
    assert dcggm.fit(rows, max_edges=9, adjust="auto").settings.serial == "discount"
