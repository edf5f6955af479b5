"""Headers of several rows, as pandas writes them, whose levels may be numbers."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import items, measurements, sample
from tests.support.files import assert_holds, codes, saved

LEVELS = {
    "numbers": [[1, 2], [1, 2, 3]],
    "numbers, words": [[10, 20], ["L", "R"]],
    "words, numbers": [["pre", "post"], [0.5, 1.5]],
    "three": [[1, 2], [1, 2], ["L", "R"]],
    "three of numbers": [[0, 1], [0, 1], [0, 1]],
    "four": [["a", "b"], [1, 2], [7, 9], ["L", "R"]],
    "words": [["a", "b"], ["u", "v"], ["L", "R"]],
}
INDICES = {
    "counted": pd.RangeIndex(40),
    "named": pd.Index(np.arange(40) * 7 % 41 + 100, name="subject"),
    "words": pd.Index([f"s{k}" for k in range(40)]),
    "dates": pd.date_range("2024-01-01", periods=40, name="day"),
}


def framed(levels, index, named=True):
    names = ["system", "parcel", "side", "run"][: len(levels)] if named else None
    columns = pd.MultiIndex.from_product(levels, names=names)
    return measurements(40, range(len(columns))).set_axis(columns, axis=1).set_axis(index)


def joined(frame):
    return [" ".join(map(str, column)) for column in frame.columns]


@pytest.mark.parametrize("end", [b"\n", b",\n"])
def test_parcels_of_two_systems(read, end):
    table = read(sample("numeric_header_rows.csv").replace(b"\n", end))
    assert table.names == tuple(f"{a} {b} {side}" for a in "12" for b in "12" for side in "LR")
    assert len(table.matrix) == 200 and codes(table) == ["headers_joined", "columns_skipped"]


@pytest.mark.parametrize("levels", LEVELS)
@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("named", [True, False])
def test_the_levels_are_joined(read, levels, index, named):
    frame = framed(LEVELS[levels], INDICES[index], named)
    for content in (frame.to_csv(), saved(frame.to_excel)):
        table = read(content)
        assert_holds(table, frame, joined(frame))
        assert "headers_joined" in codes(table)


@pytest.mark.parametrize("levels", LEVELS)
def test_other_shapes(read, levels):
    frame = framed(LEVELS[levels], INDICES["counted"])
    visits = pd.MultiIndex.from_product([[f"p{k}" for k in range(20)], ["am", "pm"]], names=["who", "when"])
    for own, options in (
        (frame, {"index": False}),
        (frame.iloc[:, 1:], {}),
        (frame.swaplevel(0, -1, axis=1), {}),
        (frame.round().astype(int), {}),
        (frame.set_axis(visits), {}),
    ):
        assert_holds(read(own.to_csv(**options)), own, joined(own))
    assert_holds(read(frame.to_csv(), header=f"1-{len(LEVELS[levels])}"), frame, joined(frame))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("labels", [None, range(80), [f"P{k}" for k in range(80)]])
def test_first_rows_of_small_whole_numbers_are_values(read, header, labels):
    frame = items(names="abcd")
    frame.iloc[:2] = [[1, 1, 2, 2], [1, 2, 1, 2]]
    content = (frame if labels is None else frame.set_axis(labels)).to_csv(header=header, index=bool(labels))
    np.testing.assert_array_equal(read(content).matrix, frame)


def test_a_title_of_years_and_a_first_label_without_a_number_are_no_levels(read):
    frame = measurements(names="abcd").rename("Week {}".format).rename({"Week 0": "Baseline"})
    assert_holds(read(f",2020,,2021,\n{frame.to_csv()}"), frame)
    content = f",pre,pre,post,post\nwhen,a,b,a,b\n{frame.to_csv(header=False)}"
    assert_holds(read(content), frame, ["pre a", "pre b", "post a", "post b"])


def test_a_repeated_name_above_values_is_still_refused(refusal):
    for frame in (items(names="aabc"), measurements(names="aabb")):
        assert refusal(frame.to_csv()).code == "duplicate_name"
