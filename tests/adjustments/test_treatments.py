"""Every treatment under every method, criterion and kind of job, and on awkward input."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import dcggm
from tests.support.complicated import CHAIN, TREATMENTS, by_code, diary, labelled, pairs

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_treatment = pytest.mark.parametrize("options", TREATMENTS.values(), ids=TREATMENTS)
ROWS, LABELS = labelled()


def is_sound(network):
    return np.isfinite(network.mean).all() and np.linalg.eigvalsh(network.precision)[0] > 0


@every_treatment
def test_every_method_criterion_and_kind_of_job(options):
    given = {"labels": LABELS, **options}
    methods = ("dc", "dc_paper", "glasso", "scad", "adaptive_lasso")
    networks = [dcggm.fit(ROWS, method=method, max_edges=4, **given) for method in methods]
    networks += [dcggm.select(ROWS, criterion=name, **given) for name in ("auto", "cv", "ebic", "bic", "aic")]
    networks += [
        dcggm.select(ROWS, criterion="stars", grid=[0, 2], **given),
        dcggm.select(ROWS, criterion="cv", method="glasso", grid=[0.3, 0.1], **given),
        resampled := dcggm.bootstrap(ROWS, max_edges=4, resamples=4, **given),
        compared := dcggm.compare(ROWS, ROWS, max_edges=4, resamples=4, labels=(LABELS, LABELS), **options),
    ]
    for network in networks:
        assert is_sound(network) and by_code(network.adjustments).keys() <= options.keys()
        assert network.adjustments == networks[0].adjustments
    assert resampled.edges == compared.edges == networks[0].edges
    assert resampled.bootstrap.failed == compared.comparison.failed == 0 and compared.comparison.p_value == 1


@every_treatment
def test_gaps_under_every_policy(options):
    rows = np.where(np.random.default_rng(0).random(ROWS.shape) < 0.05, np.nan, ROWS)
    for missing in ("auto", "em", "pairwise", "listwise"):
        network = dcggm.select(rows, labels=LABELS, missing=missing, criterion="cv", grid=[2, 4], **options)
        assert is_sound(network) and "missing_values" in by_code(network.warnings)
    with pytest.raises(dcggm.InputError, match="`missing` is error"):
        dcggm.select(rows, labels=LABELS, missing="error", **options)


@every_treatment
def test_more_variables_than_rows_and_a_duplicate(options):
    rows, labels = labelled(24, 40)
    rows[:, 7] = rows[:, 30]
    network = dcggm.fit(rows, labels=labels, max_edges=10, **options)
    assert is_sound(network) and (7, 30) in pairs(network)


@every_treatment
@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_units_do_not_matter(options, unit):
    first, second = (dcggm.fit(rows, labels=LABELS, max_edges=4, **options) for rows in (ROWS, ROWS * unit))
    assert_allclose(*([edge.partial_correlation for edge in own.edges] for own in (first, second)), atol=1e-4)


@pytest.mark.parametrize(
    ("transform", "by_hand"),
    [
        ("log", np.log(ROWS)),
        ("differences", np.diff(ROWS, axis=0)),
        ("log_returns", np.diff(np.log(ROWS), axis=0)),
    ],
)
def test_a_transform_is_what_one_does_by_hand(transform, by_hand):
    network = dcggm.fit(ROWS, transform=transform, max_edges=4)
    assert_allclose(network.precision, dcggm.fit(by_hand, max_edges=4).precision)
    assert network.scale != "the input's units"


def test_log_ratios_of_shares_do_not_depend_on_the_totals():
    shares = ROWS / ROWS.sum(axis=1, keepdims=True)
    first, second = (dcggm.fit(rows, transform="clr", max_edges=4) for rows in (ROWS, shares))
    assert_allclose(first.precision, second.precision, rtol=1e-6)
    assert np.isfinite(dcggm.score(second, [[0, 0.25, 0.25, 0.25, 0.25]]).log_likelihood).all()


def test_covariates_are_least_squares_with_their_degrees_of_freedom():
    network = dcggm.fit(ROWS, labels=LABELS, subject="who", covariates=["site", "age"], max_edges=10)
    design = pd.get_dummies(pd.DataFrame(LABELS).drop(columns="day")).to_numpy(float)
    residuals = ROWS - design @ np.linalg.lstsq(design, ROWS)[0]
    left = 120 - (9 + 2 + 1)
    assert network.diagnostics.effective_n == pytest.approx(left)
    assert_allclose(np.linalg.inv(network.precision), residuals.T @ residuals / left, rtol=1e-4)


def test_a_variable_can_be_a_covariate():
    network = dcggm.fit(ROWS, covariates=["x3"], max_edges=2)
    assert network.names == ("x1", "x2", "x4", "x5") and pairs(network) == {(0, 1), (2, 3)}


def test_constraints_and_budgets_follow_the_variables_that_stay():
    rows = np.column_stack([np.arange(120) == 3, ROWS])
    given = {
        "min_prevalence": 0.1,
        "forbidden_edges": [("x1", "x2"), ("x2", "x3")],
        "required_edges": [("x2", "x6")],
    }
    for network in (
        dcggm.fit(rows, max_edges=15, **given),
        dcggm.fit(rows, max_edges=15, method="dc_paper", **given),
        dcggm.fit(rows, max_edges=15, method="glasso", **given),
        dcggm.select(rows, criterion="cv", grid=[4, 15], **given),
        dcggm.bootstrap(rows, resamples=3, **given),
    ):
        assert network.names[0] == "x2" and (0, 4) in pairs(network) and (0, 1) not in pairs(network)


def test_a_variable_that_is_constant_within_subjects_is_left_out():
    rows = np.column_stack([ROWS, np.arange(120) // 12 * 0.1])
    network = dcggm.select(rows, labels=LABELS, subject="who", criterion="cv")
    assert len(network.names) == 5 and "'x6'" in by_code(network.warnings)["variables_left_out"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_estimators_take_the_options_and_a_frames_labels():
    rows, labels = diary()
    frame = pd.DataFrame(rows, columns=list("abcde")).assign(who=labels["who"])
    model = clone(dcggm.SparsePrecision(max_edges=4, adjust="auto")).fit(frame)
    assert model.network_.settings.subject == "who" and pairs(model.network_) == CHAIN
    assert model.score(frame) > dcggm.SparsePrecision(max_edges=4).fit(frame).score(frame)
    logged = clone(dcggm.SparsePrecisionSelector(transform="log"))
    assert logged.get_params()["transform"] == "log" and not hasattr(logged, "transform")
    assert_allclose(logged.fit(ROWS).location_, np.log(ROWS).mean(axis=0))


def test_factors_in_next_to_no_rows_give_an_answer_or_a_refusal():
    for seed in range(6):
        rows = np.random.default_rng(seed).integers(3, size=(4, 14)) + np.eye(4)[0, :, None] * 3
        try:
            assert is_sound(dcggm.fit(rows, hidden_factors=1, max_edges=3))
        except dcggm.InputError as error:
            assert error.code == "singular_matrix"
