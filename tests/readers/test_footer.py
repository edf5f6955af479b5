"""Summary rows at the foot of a table."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import items, measurements, sample
from tests.support.files import assert_holds, codes, saved

ASSAY = measurements(70, "abcde", mean=7).rename("S{}".format)
LIMITS = [0.6, 1.2, 1.7, 1.3, 0.5]
WRITERS = {
    "csv": lambda frame: frame.to_csv(),
    "xlsx": lambda frame: saved(frame.to_excel),
    "parquet": lambda frame: saved(frame.to_parquet),
    "json": lambda frame: frame.reset_index(names="who").to_json(orient="records"),
}
SUMMARIES = {
    "mean": lambda rows: {"Mean": rows.mean(), "SD": rows.std(), "CV (%)": 100 * rows.std() / rows.mean()},
    "sd": lambda rows: {"SD": rows.std()},
    "n": lambda rows: {"n": rows.count(), "Median": rows.median()},
    "range": lambda rows: {"Min": rows.min(), "Max": rows.max(), "Avg.": rows.mean()},
    "described": lambda rows: dict(rows.describe().iterrows()),
    "in other words": lambda rows: {"Moyenne": rows.mean(), "Écart type": rows.std()},
    "limits": lambda rows: {"LOD": LIMITS, "Missing Data freq.": [0.03, 0, 0, 0.01, 0]},
}


def footer(kind, rows=ASSAY):
    found = SUMMARIES[kind](rows)
    return pd.DataFrame(np.array(list(found.values()), float).round(3), list(found), rows.columns)


def skipped(table):
    return [code for code in codes(table) if code != "columns_skipped"]


def test_detection_limits_below_an_assay(read, follow):
    table = read(sample("assay_footer.xlsx"))
    assert (table.matrix.shape, skipped(table), table.reading.skipped_rows) == ((70, 10), ["rows_skipped"], 2)
    assert len(table.labels["Assay"].levels) == 70
    assert len(follow(sample("assay_footer.xlsx"), "rows_skipped").matrix) == 72


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("kind", SUMMARIES)
def test_a_labelled_summary_is_skipped(read, form, kind):
    table = read(WRITERS[form](pd.concat([ASSAY, footer(kind)])))
    assert_holds(table, ASSAY)
    assert set(skipped(table)) == {"rows_skipped"} and table.reading.skipped_rows == len(footer(kind))


@pytest.mark.parametrize("blank", ["", "\n", ",,,,\n"])
@pytest.mark.parametrize("kind", [kind for kind in SUMMARIES if kind != "limits"])
@pytest.mark.parametrize("rows", [ASSAY, items(), measurements(3000, "abcde", mean=7)], ids=len)
def test_a_summary_without_labels_is_known_by_its_values(read, blank, kind, rows):
    table = read(rows.to_csv(index=False) + blank + footer(kind, rows).to_csv(index=False, header=False))
    assert_holds(table, rows)
    assert skipped(table) == ["rows_skipped"]


def test_a_label_below_serial_numbers_and_a_summary_in_columns(read):
    whole = pd.concat([ASSAY.reset_index(drop=True), footer("mean")])
    assert_holds(read(whole.to_csv(index_label="id")), ASSAY)
    assert_holds(read(pd.concat([ASSAY, footer("sd")]).T.to_csv(), transposed=True), ASSAY)


@pytest.mark.parametrize("last", ["\nblank,{low}", ",{low}", "LOD,{usual}", "SD,{low}"])
def test_a_doubtful_row_stays_and_the_advice_removes_it(read, follow, last):
    content = ASSAY.to_csv() + last.format(low=",".join(map(str, LIMITS)), usual="6.1,7.2,6.4,8,7.5")
    assert len(read(content).matrix) == 71
    table = follow(content, "possible_summary")
    assert_holds(table, ASSAY)
    assert skipped(table) == []


@pytest.mark.parametrize("label", ["Max", "Min", "SD", "N", "Mean Creek"])
def test_an_observation_may_be_named_like_a_statistic(read, label):
    frame = ASSAY.rename({"S69": label})
    table = read(frame.to_csv())
    assert_holds(table, ASSAY)
    assert skipped(table) == []


def test_observations_beside_a_summary_stay(read):
    frame = ASSAY.copy()
    frame.iloc[-1] = [30, -4, 25, 19, 0]
    assert skipped(read(frame.to_csv())) == []
    assert_holds(read(pd.concat([frame, footer("sd", frame)]).to_csv()), frame)
    grouped = ASSAY[:65].to_csv() + "\n" + pd.concat([ASSAY[65:], footer("sd")]).to_csv(header=False)
    assert_holds(read(grouped), ASSAY)
    assert skipped(read(ASSAY.set_axis(["seen", "missing"] * 35).to_csv())) == []


@pytest.mark.parametrize("answer", [0, 1, 3, 5])
def test_the_last_person_may_give_one_answer_throughout(read, answer):
    frame = items(names="abcdefghijkl")
    frame.iloc[-1] = answer
    table = read(frame.to_csv(index=False))
    assert_holds(table, frame)
    assert codes(table) == []


def test_correlated_answers_and_rare_events_are_no_summary(read):
    rng = np.random.default_rng(0)
    answers = (rng.normal(3, 1, (50, 1)) + rng.normal(0, 0.5, (50, 12))).round().clip(1, 5)
    events = (rng.random((300, 12)) < 0.1).astype(int)
    for values, last in ((answers, 1), (events, 0)):
        values[-1] = last
        frame = pd.DataFrame(values).add_prefix("q")
        summary = footer("in other words", frame).to_csv(index=False, header=False)
        assert_holds(read(frame.to_csv(index=False)), frame)
        assert_holds(read(frame.to_csv(index=False) + summary), frame)


def test_last_row_settles_it(read, refusal):
    content = ASSAY.rename({"S69": "Total"}).to_csv()
    assert_holds(read(content, last_row=71), ASSAY)
    assert_holds(read(content, last_row=41), ASSAY[:40])
    assert "`last_row`" in refusal(content, last_row=1).detail
