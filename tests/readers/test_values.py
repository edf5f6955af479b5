"""Useless columns, codes for missing, scales in words and detection limits."""

import numpy as np
import pandas as pd
import pytest

from dcggm.table.matching import in_order_of, with_set_aside
from tests.readers.samples import items, measurements, sample
from tests.support.files import assert_holds, codes, saved

ITEMS = items()
WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "tabs": lambda frame: frame.to_csv(index=False, sep="\t"),
    "xlsx": lambda frame: saved(frame.to_excel, index=False),
    "parquet": lambda frame: saved(frame.astype(str).to_parquet),
    "json": lambda frame: frame.to_json(orient="records"),
}


def worded(words, frame=ITEMS):
    return frame.map(lambda step: words[step - 1])


@pytest.mark.parametrize("form", WRITERS)
def test_constant_and_nearly_empty_variables_are_left_out(read, form):
    frame = ITEMS.assign(done=1, rare=[2.5, 1, 7] + [np.nan] * 77)[["done", *"abc", "rare", *"de"]]
    table = read(WRITERS[form](frame))
    assert_holds(table, ITEMS)
    assert [own.reason for own in table.reading.skipped_columns] == ["constant", "nearly_empty"]
    assert "'done' (constant), 'rare' (nearly empty)" in table.warnings[0].message
    assert read(WRITERS[form](frame), columns=["done-e"]).names == tuple("abcde")
    assert read(WRITERS[form](frame), columns=["a,rare"]).names == ("a", "rare")


def test_leaving_a_variable_out_renames_no_other(read):
    array = ITEMS.assign(b=0).to_numpy(float)
    for content in (saved(np.save, array), saved(np.savetxt, array)):
        assert_holds(read(content), array[:, [0, 2, 3, 4]], ["x1", "x3", "x4", "x5"])
        assert read(content, exclude=["x3"]).names == ("x1", "x4", "x5")


def test_exclude_and_ranges_of_names(read, refusal):
    names = ["age", "A1", "A2", "IL-6", "TNF-a", "O5", "total"]
    text = items(names=names).assign(site="x").to_csv(index=False)
    assert read(text, columns=["A1-O5"]).names == tuple(names[1:6])
    assert read(text, columns=["IL-6-TNF-a", "age"]).names == ("IL-6", "TNF-a", "age")
    assert read(text, columns=["A1:O5"], exclude=["IL-6,3"]).names == ("A1", "TNF-a", "O5")
    table = read(text, exclude=["age", "O5-site"])
    assert (table.names, codes(table), list(table.labels)) == (tuple(names[1:5]), [], ["site"])
    assert "`exclude` asks for 'A1-Z9'" in refusal(text, exclude=["A1-Z9"]).detail
    assert read(ITEMS.corr().to_csv(), exclude=["b-d"]).names == ("a", "e")


RNG = np.random.default_rng(1)
CODED = {
    "a scale and 9": (RNG.integers(1, 6, 200), [9]),
    "a scale and 8, 9": (RNG.integers(1, 5, 200), [8, 9]),
    "a scale and -1": (RNG.integers(1, 8, 200), [-1]),
    "a scale and several": (RNG.integers(0, 11, 200), [77, 88, 99]),
    "negative codes": (RNG.integers(1, 6, 200), [-9, -8, -7]),
    "yes or no": (RNG.integers(0, 2, 200), [7]),
    "age": (RNG.integers(18, 90, 200), [-9]),
    "returns": (RNG.standard_t(3, 200).round(2) * 5, [-99.99]),
    "a sensor": (RNG.normal(20, 5, 200).round(1), [-200]),
    "a fill value": (RNG.normal(size=200), [9.96921e36]),
    "income": (RNG.lognormal(10, 0.8, 200).round(), [999998]),
    "blood pressure": (RNG.normal(120, 12, 200).round(1), [0]),
    "no list has it": (RNG.normal(size=200), [4242.5]),
}


@pytest.mark.parametrize("kind", CODED)
def test_a_code_is_found_by_its_shape_and_the_advice_removes_it(follow, kind):
    values, own = CODED[kind]
    frame = measurements(200, "ab").assign(c=values.astype(float))
    expected = frame.copy()
    frame.loc[5:16, "c"], expected.loc[5:16, "c"] = np.resize(own, 12), np.nan
    table = follow(frame.to_csv(index=False), "possible_missing_code")
    assert_holds(table, expected)
    assert codes(table) == []


def test_the_advice_spares_a_column_in_which_the_code_is_a_value(follow):
    frame = ITEMS.assign(age=np.arange(80) * 7 % 12)
    expected = frame.astype(float)
    frame.loc[:5, ["a", "b"]], expected.loc[:5, ["a", "b"]] = 9, np.nan
    assert_holds(follow(frame.to_csv(index=False), "possible_missing_code"), expected)


@pytest.mark.parametrize("n_rows", [20, 100, 1000])
def test_ordinary_values_are_not_taken_for_codes(read, n_rows):
    rng, shape = np.random.default_rng(n_rows), (n_rows, 30)
    for values in (
        rng.poisson(0.7, shape),
        rng.poisson(20, shape),
        rng.integers(-3, 4, shape),
        rng.standard_t(2, shape).round(2),
        rng.lognormal(0, 1.5, shape).round(2) * (rng.random(shape) < 0.5),
        rng.normal(50, 10, shape).clip(30, 60).round(),
        rng.choice([0, 25, 50, 75, 100], shape),
    ):
        assert "possible_missing_code" not in codes(read(saved(np.save, values)))


def test_codes_that_are_rare_in_some_items(follow):
    table = follow(sample("rare_codes.csv"), "possible_missing_code")
    assert (np.nanmax(table.matrix), np.isnan(table.matrix).sum(), codes(table)) == (3, 12, [])


@pytest.mark.parametrize("n_rows", [150, 2000])
@pytest.mark.parametrize(
    ("steps", "own"),
    [
        (range(4), [7, 9]),
        (range(1, 6), [7, 8, 9]),
        (range(1, 3), [7, 9]),
        (range(1, 8), [9]),
        (range(11), [77, 88, 99]),
        (range(1, 6), [-1, -9]),
        (range(4), [-1, -9]),
        (range(5), [-1]),
        (range(-3, 4), [-9, 9]),
    ],
)
def test_a_battery_shares_its_codes(follow, n_rows, steps, own):
    rng = np.random.default_rng(3)
    frame = pd.DataFrame(rng.choice(steps, (n_rows, 6)), columns=list("abcdef"), dtype=float)
    frame = frame.assign(visits=rng.poisson(6, n_rows), change=rng.integers(-12, 13, n_rows))
    expected = frame.copy()
    for row, column in enumerate([0, 0, 0, 1, 2, 3, 4, 4]):
        frame.iloc[row, column], expected.iloc[row, column] = own[row % len(own)], np.nan
    table = follow(frame.to_csv(index=False), "possible_missing_code")
    assert_holds(table, expected)
    assert codes(table) == []


@pytest.mark.parametrize("n_rows", [60, 300, 3000])
def test_counts_whose_tail_reaches_a_code_are_not_questioned(read, n_rows):
    rng, shape = np.random.default_rng(n_rows), (n_rows, 12)
    for values in (
        rng.poisson(1.5, shape),
        rng.poisson(2.5, shape),
        rng.geometric(0.55, shape) - 1,
        rng.normal(2, 1, shape).round(),
        rng.choice([1, 3, 5, 7, 9], shape),
    ):
        assert "possible_missing_code" not in codes(read(saved(np.save, values)))


def test_words_for_missing(read, follow):
    frame, expected = ITEMS.astype(object), ITEMS.astype(float)
    frame.iloc[:50, 1], frame.iloc[7] = "refused", "k.A."
    expected.iloc[:50, 1] = expected.iloc[7] = np.nan
    assert_holds(follow(frame.to_csv(index=False), None), expected)
    commas = "a;b\n1,5;2\n-99,9;3\n2,5;1\n4;7\n"
    for code in ("-99,9", "-99.9"):
        assert np.isnan(read(commas, na_values=[code]).matrix).sum() == 1


SCALES = [
    ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly Agree"],
    ["Very Inaccurate", "Slightly Inaccurate", "Slightly Accurate", "Moderately Accurate", "Very Accurate"],
    ["Not at all", "A little bit", "Moderately", "Quite a bit", "Extremely"],
    ["None", "Mild", "Moderate", "Severe", "Very severe"],
    [
        "Not at all important",
        "Slightly important",
        "Moderately important",
        "Very important",
        "Extremely important",
    ],
    ["poor", "fair", "good", "very good", "excellent"],
    ["1 = gar nicht", "2 = kaum", "3 = etwas", "4 = ziemlich", "5 = sehr"],
]


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("words", SCALES, ids=lambda words: words[0])
def test_a_scale_in_words_is_read_by_following_the_advice(follow, words, form):
    numbers = {"age": np.arange(80) * 7 % 50, "hours": np.arange(80) % 9}
    assert_holds(follow(WRITERS[form](worded(words)), None), ITEMS)
    assert_holds(
        follow(WRITERS[form](worded(words).assign(**numbers)), "columns_skipped"), ITEMS.assign(**numbers)
    )


@pytest.mark.parametrize("form", WRITERS)
def test_a_scale_in_the_words_given(read, refusal, form):
    words = ["nie", "selten", "mal so, mal so", "oft", "immer"]
    content = WRITERS[form](worded(words))
    assert "`levels`" in refusal(content).detail
    assert_holds(read(content, levels=words), ITEMS)


def test_several_scales_and_answers_that_are_none(read, follow):
    frame = pd.concat([worded(SCALES[0], ITEMS[["a", "b"]]), worded("vwxyz", ITEMS[["c", "d", "e"]])], axis=1)
    expected = ITEMS.astype(float)
    frame.iloc[3, 0], frame.iloc[4, 2], expected.iloc[3, 0], expected.iloc[4, 2] = (
        "Don’t know",
        "egal",
        np.nan,
        np.nan,
    )
    for levels in (["auto", "v,w,x,y,z"], [",".join(SCALES[0]), "v,w,x,y,z"]):
        assert_holds(follow(frame.to_csv(index=False), "unknown_level", levels=levels), expected)
    assert "unused_option" in codes(read(ITEMS.to_csv(index=False), levels=["auto"]))


def test_an_item_keeps_its_numbers_when_an_answer_was_never_given(read):
    frame = ITEMS.assign(a=ITEMS.a.replace({1: 2, 3: 4}))
    assert_holds(read(worded(SCALES[0], frame).to_csv(index=False), levels=["auto"]), frame)


@pytest.mark.parametrize("form", ["{} - {}", "{} = {}", "{} ({})", "{1} ({0})", "{}. {}", "{} {}"])
def test_numbered_answers_among_plain_numbers(read, form):
    words = [form.format(1, "Never"), 2, 3, form.format(4, "Agree"), 5]
    table = read(worded(words).to_csv(index=False))
    assert_holds(table, ITEMS)
    assert codes(table) == ["numbered_answers"]


@pytest.mark.parametrize(
    ("mark", "limit"), [("<LOD", None), ("< 0.4", 0.4), ("BDL", None), ("n.d.", None), ("<LOQ", None)]
)
def test_a_detection_limit_is_named_and_has_a_rule(refusal, follow, mark, limit):
    frame = np.exp(measurements()).round(2)
    text = frame.astype(object).mask(frame < 0.4, mark).to_csv(index=False)
    assert "detection limit" in refusal(text).detail
    kept = frame.mask(frame < 0.4)
    assert_holds(follow(text, None), kept.fillna(limit / 2 if limit else kept.min() / 2))


def test_the_header_of_prices_is_no_scale(read):
    frame = measurements(names=["Open", "High", "Low", "Close"])
    assert_holds(read(frame.to_csv(index=False), levels=["auto"]), frame)
    assert read(sample("qualtrics.csv")).names == ("Duration (in seconds)", *"abcde")


def test_a_model_gets_back_a_column_that_was_constant_in_the_rows_it_scores(read):
    table = read(ITEMS.assign(b=3).to_csv(index=False))
    whole = in_order_of(tuple(ITEMS), with_set_aside(tuple(ITEMS), table), "the model")
    assert_holds(whole, ITEMS.assign(b=3))
