"""Scores of new rows, against SciPy's normal density and plain regression."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import dcggm
from tests.support.networks import codes, network_of
from tests.support.samples import chain_rows

NAMES = list("abcdef")
SCALE = np.array([1, 10, 0.1, 5, 1, 2])
PRECISION = dcggm.make_precision("er", 6, seed=0) / np.outer(SCALE, SCALE)
MEAN = np.arange(6.0)
MODEL = network_of(PRECISION, NAMES, MEAN)
ROWS = dcggm.sample_rows(PRECISION, 30, seed=0) + MEAN


def test_each_row_is_scored_on_its_observed_values():
    rows = np.where(np.random.default_rng(0).random(ROWS.shape) < 0.2, np.nan, ROWS)
    scores = dcggm.score(MODEL, rows)
    assert np.array_equal(np.isnan(scores.z_scores), np.isnan(rows))
    for number, row in enumerate(rows):
        seen = ~np.isnan(row)
        covariance, deviation = np.linalg.inv(PRECISION)[np.ix_(seen, seen)], (row - MEAN)[seen]
        assert scores.log_likelihood[number] == pytest.approx(
            multivariate_normal(cov=covariance).logpdf(deviation)
        )
        assert scores.mahalanobis[number] ** 2 == pytest.approx(
            deviation @ np.linalg.solve(covariance, deviation)
        )
        slopes = np.linalg.solve(covariance[1:, 1:], covariance[1:, 0])
        spread = np.sqrt(covariance[0, 0] - slopes @ covariance[1:, 0])
        assert scores.z_scores[number, seen][0] == pytest.approx(
            (deviation[0] - slopes @ deviation[1:]) / spread
        )


def test_a_large_model_with_gaps_scores_as_its_independent_part_does():
    precision = np.eye(1100)
    precision[:6, :6] = PRECISION
    rows = np.where(np.eye(2, 6), np.nan, ROWS[:2])
    large = dcggm.score(network_of(precision), np.pad(rows - MEAN, ((0, 0), (0, 1094))))
    np.testing.assert_allclose(large.z_scores[:, :6], dcggm.score(MODEL, rows).z_scores)


def test_a_row_without_values_has_no_score():
    scores = dcggm.score(MODEL, [[None] * 6, MEAN])
    assert np.isnan([scores.log_likelihood[0], scores.mahalanobis[0]]).all()
    assert scores.mahalanobis[1] == 0


def test_the_variable_out_of_line_stands_out_though_its_value_is_ordinary():
    training = np.random.default_rng(0).normal(size=(500, 1)) + 0.1 * chain_rows(500, 5, seed=1)
    scores = dcggm.score(dcggm.fit(training, max_edges=10), [[1, 1, -1, 1, 1]])
    assert np.abs(scores.z_scores[0]).argmax() == 2
    assert scores.z_scores[0, 2] < -10


def test_columns_are_matched_by_name():
    frame = pd.DataFrame(ROWS, columns=NAMES).assign(extra=1.0).iloc[:, ::-1]
    scores = dcggm.score(MODEL, frame)
    np.testing.assert_allclose(scores.z_scores, dcggm.score(MODEL, ROWS).z_scores)
    assert codes(scores) == {"columns_ignored"}


def test_a_model_without_a_mean_takes_rows_as_centred_and_says_so():
    scores = dcggm.score(network_of(PRECISION), ROWS - MEAN)
    np.testing.assert_allclose(scores.log_likelihood, dcggm.score(MODEL, ROWS).log_likelihood)
    assert codes(scores) == {"mean_assumed_zero"}


@pytest.mark.parametrize(
    ("rows", "names", "words"),
    [
        (ROWS[:, :5], None, "5 columns but the model has 6"),
        (ROWS, list("abcdeF"), "No column is named 'f'"),
        ([[0, np.inf, 0, 0, 0, 0]], None, "Row 1, column 'b'"),
        ([[0, 0, 1e308, 0, 0, 0]], None, "Row 1, column 'c'"),
    ],
)
def test_unusable_rows_are_refused(rows, names, words):
    with pytest.raises(dcggm.InputError, match=words):
        dcggm.score(MODEL, rows, names=names)
