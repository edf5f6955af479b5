"""Which columns are variables."""

import csv

import pandas as pd
import pytest

from tests.support.files import assert_holds, codes, people

FRAME = people()
ROWS = range(len(FRAME))


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("ID", [7 * k % 15 + 100 for k in ROWS], "identifier"),
        ("PatientID", [k // 2 for k in ROWS], "identifier"),
        ("anything", [k + 1 for k in ROWS], "identifier"),
        ("#", [3 * k for k in ROWS], "identifier"),
        ("tag", [f"#{k}" for k in ROWS], "text"),
        ("batch", [f"2020_{k}" for k in ROWS], "text"),
        ("hash", ["12e4", *(f"a{k}f" for k in ROWS[1:])], "text"),
        ("who", [f"Smith, J; {k}" for k in ROWS], "text"),
        ("note", ["late", *[""] * 13], "text"),
        ("when", pd.date_range("2024-01-05", periods=14), "date"),
        ("when", [f"{k + 1:02}.03.2024" for k in ROWS], "date"),
        ("visit_date", [20240101 + 3 * k for k in ROWS], "date"),
        ("", [5 * k for k in ROWS], None),
        ("unused", [None] * 14, "empty"),
    ],
)
@pytest.mark.parametrize("position", [0, 3])
def test_a_column_that_is_no_variable_is_left_out_and_named(read, name, values, reason, position):
    frame = FRAME.copy()
    frame.insert(position, name, values)
    table = read(frame.to_csv(index=False))
    if reason is None and position:
        assert (table.names[-1], codes(table)) == ("x4", ["unnamed_columns"])
        return
    assert_holds(table, FRAME)
    (skipped,) = table.reading.skipped_columns
    assert (skipped.name, skipped.position, skipped.reason) == (name, position + 1, reason or "row_names")
    assert codes(table) == ["columns_skipped"] and name in table.warnings[0].message


@pytest.mark.parametrize("name", ["NO", "time", "acid", "ID", "index", "date"])
def test_a_measurement_is_kept_whatever_its_name(read, name):
    frame = FRAME.rename(columns={"größe": name})
    assert_holds(read(frame.to_csv(index=False)), frame)


@pytest.mark.parametrize("index", [[k + 1 for k in ROWS], [f"car {k}" for k in ROWS]])
@pytest.mark.parametrize("style", [{}, {"index_label": False}, {"index_label": False, "sep": " "}])
def test_row_names_of_r_and_pandas(read, index, style):
    table = read(FRAME.set_axis(index).to_csv(quoting=csv.QUOTE_NONNUMERIC, **style))
    assert_holds(table, FRAME)
    assert [column.reason for column in table.reading.skipped_columns] == ["row_names"]


@pytest.mark.parametrize("word", ["refused", "<0.1"])
def test_a_numeric_column_is_not_dropped_for_having_many_words(refusal, word):
    error = refusal(FRAME.assign(income=[1.5, 2.5, 3.5, *[word] * 11]).to_csv(index=False))
    assert f"Row 5, column 'income' holds '{word}'" in error.detail


def test_a_word_far_down_is_found(refusal):
    assert "Row 20002, column 'b'" in refusal("a,b\n" + "1.5,2\n2,3\n" * 10_000 + "3,x\n4,5\n").detail


def test_columns_asked_for_are_taken_as_they_are(read, refusal):
    text = FRAME.assign(id=ROWS, note="x").to_csv(index=False)
    assert read(text, columns=["id", "score"]).names == ("id", "score")
    assert refusal(text, columns=["note", "score"]).code == "non_numeric"
    assert "'income'" in refusal(text, columns=["salary"]).detail


def test_serial_numbers_with_gaps_are_kept_but_questioned(read):
    table = read("who,a\n" + "".join(f"{3 * k + k % 2},{k % 7}\n" for k in range(30)))
    assert (table.names, codes(table)) == (("who", "a"), ["possible_identifier"])


def test_a_first_row_with_only_text_is_not_taken_for_the_header(read):
    table = read("id,sex,a,b\nP1,m,,\nP2,f,1.5,2\nP3,m,2.5,1\nP4,f,1,7\n")
    assert (table.names, len(table.matrix), codes(table)) == (("a", "b"), 4, ["columns_skipped"])


def test_numbered_items_beside_an_identifier(read):
    assert read("id,1,2,3\nP1,4,2,2\nP2,1,5,2\nP3,3,3,1\n").names == ("1", "2", "3")


def test_bands_among_numbers_are_categories(read):
    days = ["0", "0", "0", "1-2", "3-5", "30"] * 5
    table = read("a,b,days\n" + "".join(f"{row % 7},{row % 5},{own}\n" for row, own in enumerate(days)))
    assert table.names == ("a", "b") and set(table.labels["days"].levels) == set(days)
