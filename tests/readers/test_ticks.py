"""Columns that are ticked or blank."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import measurements, packaged, sample
from tests.support.files import assert_holds, codes, saved

TICKS = pd.DataFrame(np.random.default_rng(0).random((80, 4)) < [0.3, 0.97, 0.04, 0.5], columns=list("wxyz"))
SCORES = measurements(80, "ab")
WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "xlsx": lambda frame: saved(frame.to_excel, index=False),
    "parquet": lambda frame: saved(frame.to_parquet),
    "json": lambda frame: frame.to_json(orient="records"),
    "sav": lambda frame: packaged("sav", frame),
}


def marked(mark, ticks=TICKS):
    return ticks.map(lambda tick: mark if tick else None)


def test_symptoms_beside_scores(follow):
    table = follow(sample("tick_boxes.csv"), "possible_tick_boxes")
    assert table.names == ("rash", "itch", "fever", "ache", "cough", "worry", "sleep", "energy")
    assert set(table.matrix[:, :5].ravel()) == {0, 1} and len(table.matrix) == 900
    assert codes(table) == [] and not table.labels


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("mark", [1, 2, -1, "x", "Yes", "TRUE", "✓"])
def test_the_advice_reads_a_mark_as_one_and_a_blank_as_zero(follow, form, mark):
    table = follow(WRITERS[form](marked(mark).join(SCORES)), "possible_tick_boxes")
    assert_holds(table, TICKS.join(SCORES))
    assert codes(table) == []


def test_each_box_may_have_its_own_mark_in_any_case(follow):
    frame = TICKS.apply(lambda own: own.map({True: f"Has {own.name}"}))
    frame.loc[::2, "w"] = frame.w.str.upper()
    assert_holds(follow(SCORES.join(frame).to_csv(index=False), "possible_tick_boxes"), SCORES.join(TICKS))


@pytest.mark.parametrize("mark", [1, "x", "yes"])
@pytest.mark.parametrize("labelled", [False, True])
def test_a_table_of_nothing_but_boxes_keeps_its_blank_rows(follow, mark, labelled):
    ticks = pd.DataFrame(np.random.default_rng(1).random((60, 4)) < 0.3, columns=list("abcd"))
    ticks.iloc[[0, -1]] = False
    content = marked(mark, ticks).rename("P{}".format).to_csv(index=labelled, index_label="who")
    assert_holds(follow(content, "possible_tick_boxes" if mark == 1 else None), ticks)


def test_boxes_in_rows(follow):
    content = marked(1).join(SCORES).T.add_prefix("P").to_csv()
    assert_holds(follow(content, "possible_tick_boxes", transposed=True), TICKS.join(SCORES))


def test_constants_with_gaps_are_no_boxes(read):
    rows = np.arange(80)
    later = SCORES.a.where(rows < 50) + SCORES.b
    frame = SCORES.assign(
        consent=np.where(rows % 20, 1, np.nan),
        site=np.where(rows % 17, "Oslo", None),
        errors=np.where(rows % 2, 0, np.nan),
        later=later,
        unit=np.where(later.notna(), "mg", None),
        version=np.where(later.notna(), 1, np.nan),
    )
    table = read(frame.to_csv(index=False))
    assert (table.names, codes(table)) == (("a", "b", "later"), ["columns_skipped"])


def test_a_box_may_say_no_but_has_one_mark(read, refusal):
    frame = marked("yes").join(SCORES)
    frame.loc[~TICKS.w & (frame.index % 2 == 0), "w"] = "no"
    assert_holds(read(frame.to_csv(index=False), tick_boxes=["w-z"]), TICKS.join(SCORES))
    assert "'a' differ" in refusal(frame.to_csv(index=False), tick_boxes=["w-a"]).detail
