"""Text, identifier and date columns stay with the rows, from any source."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dcggm
from tests.support.complicated import diary

ROWS, LABELS = diary(120)
OPTIONS = {"subject": "id", "time": "date", "covariates": ["site"], "serial": "remove", "max_edges": 4}
FRAME = pd.DataFrame(
    {
        "id": [100 + row // 12 for row in range(120)],
        "date": pd.Timestamp("2024-02-20") + pd.to_timedelta(LABELS["day"], unit="D"),
        "site": LABELS["site"],
        **dict(zip("abcde", ROWS.T, strict=True)),
    }
).sample(frac=1, random_state=0)
WRITERS = {
    "csv": lambda path: FRAME.to_csv(path, index=False),
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "parquet": lambda path: FRAME.to_parquet(path, index=False),
    "records.json": lambda path: FRAME.to_json(path, orient="records", date_format="iso"),
    "split.json": lambda path: FRAME.to_json(path, orient="split", index=False, date_format="iso"),
    "transposed.csv": lambda path: FRAME.T.to_csv(path, header=False),
    "transposed.xlsx": lambda path: FRAME.T.to_excel(path, header=False),
}


def assert_as_inline(data):
    labels = {"id": LABELS["who"], "date": LABELS["day"], "site": LABELS["site"]}
    expected = dcggm.fit(ROWS, labels=labels, **OPTIONS)
    assert_allclose(dcggm.fit(data, **OPTIONS).precision, expected.precision, rtol=1e-6)


@pytest.mark.parametrize("columns", [None, list("abcde")])
@pytest.mark.parametrize("name", WRITERS)
def test_a_file_keeps_its_labels(name, columns, tmp_path):
    WRITERS[name](path := tmp_path / f"table.{name}")
    table = dcggm.read(path, transposed="transposed" in name, columns=columns)
    assert list(table.labels) == ["id", "date", "site"]
    assert_as_inline(table)


def test_a_frame_keeps_its_columns_and_its_index():
    for frame in (FRAME, FRAME.set_index(["id", "date"]), FRAME.astype({"site": "category", "id": "string"})):
        assert_as_inline(frame)


def test_a_model_of_a_file_scores_a_frame(tmp_path):
    WRITERS["csv"](tmp_path / "table.csv")
    table = dcggm.read(tmp_path / "table.csv")
    network = dcggm.fit(table, **OPTIONS)
    assert_allclose(dcggm.score(network, FRAME).log_likelihood, dcggm.score(network, table).log_likelihood)


@pytest.mark.parametrize("first", [10**15, 2**70])
def test_long_identifiers_stay_apart(first):
    networks = [
        dcggm.fit(ROWS, labels={"who": who}, subject="who", max_edges=4)
        for who in (LABELS["who"], [first + row // 12 for row in range(120)])
    ]
    assert_allclose(*(network.precision for network in networks))


@pytest.mark.parametrize(("values", "code"), [(ROWS, "invalid_labels"), ([float("inf")] * 120, "non_finite")])
def test_an_unusable_label_is_refused(values, code):
    with pytest.raises(dcggm.InputError) as caught:
        dcggm.fit(ROWS, labels={"dose": values}, covariates=["dose"], max_edges=4)
    assert caught.value.code == code
