"""Numeric columns that a file declares to be unordered categories."""

import numpy as np
import pandas as pd
import pytest

import dcggm
from dcggm.library.inputs import sample_of
from dcggm.table.matching import in_order_of
from dcggm.table.sample import make_sample
from tests.readers.samples import FOLDER, items, packaged, sample
from tests.support.files import saved

MARITAL = {1: "married", 2: "single", 3: "divorced", 4: "cohabiting", 5: "widowed"}
STEPS = ["Never", "Rarely", "Sometimes", "Often", "Always"]
ITEMS = items(60, "abc")
CATEGORIES = ITEMS.assign(
    a=ITEMS.a.astype("category"),
    b=pd.Categorical(ITEMS.b, ordered=True),
    digits=ITEMS.c.astype(str).astype("category"),
    two=(ITEMS.c % 2).astype("category"),
    words=pd.Categorical.from_codes(ITEMS.c - 1, STEPS),
)


def spss(labels, frame=ITEMS, **measures):
    measures = dict.fromkeys(frame, "scale") | {"a": "nominal"} | measures
    return packaged("sav", frame, variable_value_labels=labels, variable_measure=measures)


@pytest.mark.apart
def test_spss_declares_a_variable_with_its_labels(read):
    table = read(sample("nominal_codes.sav"))
    assert table.nominal == {"marital": MARITAL} and "marital" in table.names
    assert {type(code) for code in table.nominal["marital"]} == {float}


@pytest.mark.parametrize(
    "labels",
    [
        {},
        dict(enumerate(STEPS, start=1)),
        dict(enumerate(reversed(STEPS), start=1)),
        {code: f"{code} - {word}" for code, word in enumerate(STEPS, start=1)},
        dict(enumerate([*STEPS[:4], "Don't know"], start=1)),
        {1: "gar nicht", 3: "teils", 5: "völlig"},
        {code: str(code) for code in range(1, 6)},
        {5: "not asked"},
    ],
)
def test_nominal_is_not_trusted_without_labels_that_name_categories(read, labels):
    assert read(spss({"a": labels} if labels else {})).nominal == {}


def test_nominal_is_not_trusted_where_it_is_the_default_of_every_column(read):
    assert read(spss({"a": MARITAL}, b="nominal", c="nominal")).nominal == {}
    assert list(read(spss({"a": MARITAL}, b="nominal")).nominal) == ["a"]


@pytest.mark.parametrize("measure", ["ordinal", "scale", "unknown"])
def test_labels_alone_declare_nothing(read, measure):
    assert read(spss({"a": MARITAL}, a=measure)).nominal == {}


def test_only_variables_with_three_codes_are_declared(read):
    content = spss({"a": MARITAL})
    assert read(content, na_values=["a:4", "a:5"]).nominal == {"a": {k: MARITAL[k] for k in (1, 2, 3)}}
    assert read(content, na_values=["a:3", "a:4", "a:5"]).nominal == {}
    assert read(content, exclude=["a"]).nominal == {}
    assert read(content, transposed=True).nominal == {}


def test_an_unordered_factor_of_whole_numbers_is_declared(read):
    table = read(sample("codes.rds"))
    assert table.names == ("height", "region", "grade", "dose", "party")
    assert table.nominal == {"region": {}}


@pytest.mark.parametrize("options", [{}, {"levels": ["auto"]}])
def test_unordered_categories_of_numbers_are_declared_in_parquet(read, options):
    assert read(saved(CATEGORIES.to_parquet), **options).nominal == {"a": {}, "digits": {}}


def test_a_frame_declares_the_same():
    assert sample_of(CATEGORIES).nominal == {"a": {}, "digits": {}}
    assert sample_of(CATEGORIES, names=list("uvwxyz")).nominal == {"u": {}, "x": {}}


def test_the_declaration_follows_its_variable():
    table = dcggm.read(FOLDER / "nominal_codes.sav")
    assert make_sample(table).rows(np.arange(9)).nominal == {"marital": MARITAL}
    assert make_sample(table, names=["marital", *"bcde"]).nominal == {"e": MARITAL}
    assert in_order_of(tuple("abcde"), table, "the model", by_name=False).nominal == {"e": MARITAL}
    assert in_order_of(("marital", "pain"), table, "the model").nominal == {"marital": MARITAL}
    assert in_order_of(("mood", "pain"), table, "the model").nominal == {}
