"""What a caller of the library meets first."""

from pathlib import Path

import pytest

import dcggm
from tests.support.samples import chain_rows

ROWS = chain_rows(60, 4)


@pytest.mark.parametrize("function", [dcggm.fit, dcggm.select, dcggm.bootstrap])
@pytest.mark.parametrize(
    ("keyword", "cure"),
    [("maxedges", "`max_edges`"), ("centrality", "`node_measures`"), ("colour", "method, penalize_diagonal")],
)
def test_an_unknown_keyword_is_named_with_its_cure(function, keyword, cure):
    with pytest.raises(dcggm.InputError, match=f"`{keyword}` is not an option.*{cure}"):
        function(ROWS, **{keyword: 1})


@pytest.mark.parametrize("name", ["garden.csv", Path("garden.csv")])
def test_a_files_name_is_not_data(name):
    with pytest.raises(dcggm.InputError, match="Load the file first"):
        dcggm.select(name)


def test_a_network_prints_briefly_and_can_be_looked_up():
    fitted, resampled = dcggm.fit(ROWS, max_edges=3), dcggm.bootstrap(ROWS, max_edges=3, resamples=1)
    assert repr(fitted) == repr(resampled) == "<Network of 4 variables, 3 edges, method dc, warnings []>"
    assert [resampled, fitted].index(fitted) == 1


def test_every_public_name_loads_and_is_documented():
    pages = "".join(page.read_text() for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    for name in dir(dcggm):
        assert getattr(dcggm, name).__name__ == name
        assert f"`{name}`" in pages or f"`dcggm.{name}`" in pages
