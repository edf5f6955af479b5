"""Sampling weights and stacked imputations."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dcggm
from benchmarks.real_tables import surveys
from dcggm.analyses.resampling.refits import rows_in_use
from dcggm.options import Options
from dcggm.preprocessing.resampling_blocks import ResamplingBlocks
from tests.support.complicated import FILES, by_code, labelled

ROWS, LABELS = labelled(600, 4)
COUNTS = np.random.default_rng(0).integers(4, size=len(ROWS))
STACKED = pd.read_csv(FILES / "stacked_imputations.csv")


def links(network):
    return {edge[:2] for edge in network.edges}


def partials(rows, **options):
    return {edge[:2]: edge.partial_correlation for edge in dcggm.fit(rows, max_edges=6, **options).edges}


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize(
    "options",
    [
        *(
            {"correlation": kind}
            for kind in ("pearson", "nonparanormal", "spearman", "kendall", "polychoric")
        ),
        {"missing": "pairwise"},
        {"covariates": ["age", "site"]},
    ],
    ids=str,
)
def test_a_whole_weight_is_so_many_copies_of_its_row(options, gaps):
    rows = np.column_stack([ROWS[:, :2], ROWS[:, 2:].round()])
    rows[np.random.default_rng(1).random(rows.shape) < gaps] = np.nan
    copies = {name: np.repeat(own, COUNTS) for name, own in LABELS.items()}
    expected = partials(rows.repeat(COUNTS, axis=0), labels=copies, **options)
    found = partials(rows, labels=LABELS | {"w": 250.0 * COUNTS}, weights="w", **options)
    # A rank is divided by one more than the number of rows, which differs.
    ranked = options.get("correlation") == "nonparanormal"
    assert found == pytest.approx(expected, abs=3e-3 if ranked else 1e-5)


def test_auto_keeps_the_design_out_and_offers_the_weights():
    table = dcggm.read(FILES / "survey_weights.csv")
    plain = dcggm.select(table, adjust="auto")
    (cure,) = (own.cure for own in plain.warnings if own.code == "unweighted")
    network = dcggm.select(table, adjust="auto", **cure)
    assert plain.names == network.names == ("q1", "q2", "q3", "q4", "q5")
    assert links(network) == {("q3", "q4"), ("q4", "q5")} and round(network.diagnostics.effective_n) == 367
    assert "Kish" in network.report().text and "unweighted" not in by_code(network.warnings)


@pytest.mark.parametrize(
    ("weights", "words"),
    [([1, -2, 1] * 200, "row 2"), ([1, 1, None] * 200, "row 3"), ([0] * 600, "0 rows"), (["a"] * 600, "'a'")],
)
def test_bad_weights_are_refused(weights, words):
    with pytest.raises(dcggm.InputError, match=words) as refusal:
        dcggm.select(ROWS, labels={"w": weights}, weights="w")
    assert refusal.value.code == "invalid_weights"


def test_resamples_keep_their_weights():
    """The first edge has one sign in the heavy rows, and the other in the many light ones."""
    rows, light = ROWS - 20, np.arange(len(ROWS)) % 4 > 0
    rows[light, 0] *= -1
    request = {"labels": {"w": np.where(light, 0.02, 1), "half": np.arange(600) // 300}, "weights": "w"}
    network = dcggm.bootstrap(rows, max_edges=3, resamples=20, **request)
    assert all(edge.lower > 0 for edge in network.bootstrap.edges[:3])
    assert dcggm.compare(rows, by="half", max_edges=3, resamples=19, **request).comparison.p_value > 0.05


@pytest.mark.parametrize("data", surveys.MAKERS)
def test_fdr_stays_honest(data):
    runs = [surveys.measure("", data, seed) for seed in range(3)]
    assert np.mean([run["used_false"] for run in runs]) < 0.15


def with_originals(frame, name):
    gappy = frame[frame[name] == 1].assign(**{name: 0})
    gappy.loc[gappy.index[::3], "mood"] = np.nan
    return pd.concat([gappy, frame], ignore_index=True)


@pytest.mark.parametrize(
    "frame",
    [
        STACKED,
        with_originals(STACKED, ".imp"),
        with_originals(STACKED.drop(columns=".id").rename(columns={".imp": "Imputation_"}), "Imputation_"),
        STACKED.sample(frac=1, random_state=0),
    ],
    ids=["mice", "mice with originals", "SPSS", "shuffled"],
)
def test_auto_pools_stacked_imputations(frame):
    network, first = dcggm.select(frame, adjust="auto"), dcggm.select(STACKED, adjust="auto")
    assert links(network) == set(pairwise(["sleep", "mood", "energy", "appetite", "focus"]))
    assert network.n_samples == 200 > network.diagnostics.effective_n > 150
    assert_allclose(network.precision, first.precision, rtol=1e-6)
    (warning,) = (own for own in dcggm.select(frame).warnings if own.code == "stacked_imputations")
    assert warning.cure == {"imputation": network.settings.imputation}


def test_identical_copies_are_worth_one():
    one = dcggm.select(ROWS)
    stacked = dcggm.select(np.vstack([ROWS] * 3), labels={"m": np.arange(1800) // 600}, imputation="m")
    assert stacked.diagnostics.effective_n == pytest.approx(600)
    assert_allclose(stacked.probabilities, one.probabilities, atol=1e-6)


def test_a_person_is_resampled_with_all_their_copies(tmp_path):
    STACKED.sample(frac=1, random_state=0).to_csv(path := tmp_path / "stacked.csv", index=False)
    table, options = dcggm.read(path), Options(imputation=".imp")
    rows = rows_in_use(table, options)
    blocks = ResamplingBlocks.of(rows, options)
    people = table.labels[".id"].values[rows.source].reshape(blocks.size, -1)
    assert people.shape == (200, 5) and not np.ptp(people, axis=1).any()


def test_a_variable_that_is_merely_named_like_one_is_no_imputation():
    frame = pd.DataFrame(ROWS).assign(imp=np.random.default_rng(0).integers(1, 6, len(ROWS)))
    assert "imp" in dcggm.select(frame, adjust="auto").names
    with pytest.raises(dcggm.InputError, match="one row for every person"):
        dcggm.select(frame, imputation="imp")
