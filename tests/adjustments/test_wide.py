"""Tables too wide for a p × p matrix, in single precision."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.complications.recipes import RECIPES
from dcggm.columns import blocks as columns
from dcggm.driver.auto_adjust import diagnose_sample
from dcggm.options import Options
from dcggm.preprocessing.pipeline import normal_rows
from dcggm.support import blocks
from dcggm.table.labels import make_labels
from dcggm.table.sample import Sample, make_sample
from tests.support.complicated import TREATMENTS, by_code, labelled

N, P = 200, 6000
AUTO = Options(criterion="auto", adjust="auto")


def wide(*recipes):
    rng, labels = np.random.default_rng(0), {}
    rows = rng.standard_normal((N, P))
    for name in recipes:
        rows = RECIPES[name].make(rows, rng, 1.0, labels)
    names = tuple(f"x{column}" for column in range(P))
    return Sample(rows.astype(np.float32), "data", names, N, (), make_labels(labels, N))


def test_clean_rows_are_left_alone():
    found = diagnose_sample(wide(), AUTO)
    assert found.reasons == found.warnings == ()


@pytest.mark.parametrize(
    ("rows", "value", "option"),
    [(17, 14, "outliers"), (slice(0, N, 5), -99, "outliers"), (slice(4, N), 0, "min_prevalence")],
)
def test_a_fault_in_one_column_is_found(rows, value, option):
    unread = sorted(set(range(P)) - set(columns.some_of(P, 1024)))[-1]
    (sample := wide()).matrix[rows, unread] = value
    assert f"'x{unread}'" in by_code(diagnose_sample(sample, AUTO).reasons)[option]


def test_factors_are_counted():
    assert diagnose_sample(wide("factors"), AUTO).options.hidden_factors == 3


def test_many_steps_share_one_copy_in_single_precision(monkeypatch):
    for module in (columns, blocks):
        monkeypatch.setattr(module, "BLOCK_CELLS", 10_000)
    sample = wide("serial", "subjects", "skew")
    before = sample.matrix.copy()
    options = Options(transform="log", subject="who", serial="remove", trend=1)
    normal_rows(sample, options)  # whatever is loaded on first use does not count
    tracemalloc.start()
    adjusted = normal_rows(sample, options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert adjusted.rows.matrix.dtype == np.float32 and peak < 2 * before.nbytes
    assert (sample.matrix == before).all() and adjusted.effective_n == pytest.approx(N - 10 - 9 - 1 - 1)
    assert "own_lags_only" in by_code(adjusted.rows.warnings)
    rows = adjusted.rows.matrix
    assert abs(np.vdot(rows[1:], rows[:-1])) < 0.1 * np.vdot(rows, rows)


@pytest.mark.parametrize("treatment", [*TREATMENTS.values(), {"correlation": "kendall"}], ids=str)
def test_the_size_of_the_blocks_does_not_matter(treatment, monkeypatch):
    rows, labels = labelled(120, 70)
    sample, options = make_sample(rows, labels=labels), Options(**treatment)
    whole = normal_rows(sample, options).rows.matrix
    for module in (columns, blocks):
        monkeypatch.setattr(module, "BLOCK_CELLS", 150)
    assert_allclose(normal_rows(sample, options).rows.matrix, whole, atol=1e-9)
