"""Files and data frames in the library."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dcggm
from tests.support.networks import codes
from tests.support.samples import chain_rows

NUMBERS = pd.DataFrame(chain_rows(60, 4), columns=list("abcd"))
CHAIN = {("a", "b"), ("b", "c"), ("c", "d")}
DAYS = pd.date_range("2024-01-05", periods=60)
BESIDE = {
    "text": list("xyz") * 20,
    "text with gaps": ["x", None, "y"] * 20,
    "categories": pd.Categorical(list("xy") * 30),
    "dates": DAYS,
    "dates with a zone": DAYS.tz_localize("UTC"),
    "date objects": DAYS.date,
    "months": DAYS.to_period("M"),
    "durations": DAYS - DAYS[0],
    "lists": [[1]] * 60,
}


def sure_pairs(network):
    return {edge[:2] for edge in network.edges if edge.probability > 0.9}


@pytest.mark.parametrize("kind", BESIDE)
def test_a_frames_text_and_dates_are_set_aside(kind):
    frame = NUMBERS.copy()
    frame.insert(1, "other", BESIDE[kind])
    network = dcggm.fit(frame, max_edges=3)
    assert network.names == tuple("abcd") and "'other'" in network.warnings[0].message
    assert_array_equal(network.precision, dcggm.fit(NUMBERS, max_edges=3).precision)
    assert_array_equal(dcggm.score(network, frame).z_scores, dcggm.score(network, NUMBERS).z_scores)
    model = dcggm.SparsePrecision(max_edges=3)
    with pytest.warns(UserWarning, match="'other'"):
        assert model.fit(frame).score(frame) == pytest.approx(
            dcggm.score(network, frame).log_likelihood.mean()
        )


def test_names_may_cover_the_whole_frame_or_its_variables():
    frame = NUMBERS.assign(town="x")[["town", *"abcd"]]
    for names in (list("TABCD"), list("ABCD")):
        assert dcggm.fit(frame, names=names, max_edges=1).names == tuple("ABCD")


def test_numbers_of_any_type_stay_and_so_does_an_identifier_with_a_warning():
    frame = NUMBERS.assign(id=np.arange(60)[::-1], b=NUMBERS.b.astype(str), c=NUMBERS.c.astype(object))
    network = dcggm.fit(frame.assign(d=frame.d.astype("Float64"), late=NUMBERS.a > 0), max_edges=3)
    assert network.names == (*"abcd", "id", "late")
    assert_allclose(network.mean[:4], NUMBERS.mean())
    assert "'id'" in next(note.message for note in network.warnings if note.code == "possible_identifier")


def test_a_stray_word_among_numbers_is_refused_as_in_a_file():
    frame = NUMBERS.astype(object)
    frame.iloc[6, 2] = "oops"
    with pytest.raises(dcggm.InputError, match="Row 7, column 'c' holds 'oops'"):
        dcggm.select(frame)


def test_a_file_is_read_as_the_service_reads_it(api, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("Survey\n" + NUMBERS.assign(who="x").to_csv(sep=";", decimal=","))
    network = dcggm.select(dcggm.read(path))
    served = api.run(
        "selections", dataset_id=api.post("/v1/datasets", content=path.read_bytes()).json()["id"]
    )
    assert [
        edge._asdict() | {"probability": edge.probability, "signed": True, "levels": None}
        for edge in network.edges
    ] == served["edges"]
    assert sure_pairs(network) == CHAIN
    assert [vars(note) for note in network.warnings] == served["warnings"] != []


def test_every_function_takes_a_table(tmp_path):
    NUMBERS.assign(who="x").to_csv(tmp_path / "rows.csv", index=False)
    table = dcggm.read(str(tmp_path / "rows.csv"), header=1, columns=["d", 1, "2-3"], decimal="point")
    assert table.names == tuple("dabc") and np.asarray(table).shape == (60, 4)
    network = dcggm.fit(NUMBERS, max_edges=3)
    assert_array_equal(dcggm.score(network, table).z_scores, dcggm.score(network, NUMBERS).z_scores)
    assert dcggm.bootstrap(table, max_edges=3, resamples=2).names == table.names
    assert dcggm.compare(table, NUMBERS, max_edges=3, resamples=2).comparison.max_difference < 1e-6
    assert dcggm.SparsePrecision(max_edges=3).fit(table).feature_names_in_.tolist() == list("dabc")


def test_a_covariance_file_is_known_for_one(tmp_path):
    NUMBERS.cov().to_csv(tmp_path / "covariance.csv")
    table = dcggm.read(tmp_path / "covariance.csv")
    network = dcggm.select(table, n_samples=60)
    assert network.mean is None and sure_pairs(network) == CHAIN and codes(network) == {"read_as_covariance"}
    assert [edge[:2] for edge in network.edges] == [edge[:2] for edge in dcggm.select(NUMBERS).edges]
    for refused in (lambda: dcggm.bootstrap(table), lambda: dcggm.score(network, table)):
        with pytest.raises(dcggm.InputError, match="covariance"):
            refused()


@pytest.mark.parametrize(
    "options", [{"decimal": "x"}, {"kind": "rows"}, {"seperator": ";"}, {"method": "dc"}]
)
def test_a_bad_reading_option_is_named(options, tmp_path):
    with pytest.raises(dcggm.InputError, match=f"`{next(iter(options))}` is"):
        dcggm.read(tmp_path / "absent.csv", **options)
