"""The manual quotes the published results, and the links between them lead somewhere."""

import re
from importlib import import_module

import pytest

from benchmarks.harness.command import DOCS, RESULTS

SHORT_PAGES = [DOCS / "accuracy.md", DOCS / "performance.md"]
QUOTING_PAGES = [
    *SHORT_PAGES,
    DOCS / "uncertainty.md",
    DOCS / "statistics.md",
    DOCS / "groups.md",
    DOCS / "diaries.md",
    DOCS / "using-a-model.md",
]
COMMANDS = sorted(main.parent.name for main in RESULTS.parent.glob("*/__main__.py"))
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:[,.]\d+)*×?")


def sections(page):
    """The text under each heading, by its anchor."""
    _, *pieces = re.split(r"^#+ (.+)$", page.read_text(), flags=re.MULTILINE)
    anchors = (re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in pieces[::2])
    return dict(zip(anchors, pieces[1::2], strict=True))


def passages(page):
    """Each paragraph, list item and table row that is neither generated nor code."""
    text = re.sub(r"<!-- begin .*?<!-- end .*?-->|```.*?```", "", page.read_text(), flags=re.DOTALL)
    return re.split(r"\n\n|\n(?=[-|] )", text)


def cited(page, passage):
    """The sections of the results that a passage links to."""
    links = [((page.parent / path).resolve(), anchor) for path, anchor in LINK.findall(passage)]
    return [sections(path)[anchor] for path, anchor in links if path.parent == RESULTS and anchor]


def numbers(text):
    return set(NUMBER.findall(LINK.sub("]", text).replace("−", "-")))


@pytest.mark.parametrize("page", QUOTING_PAGES, ids=lambda page: page.name)
def test_quoted_figures_stand_in_the_results_that_they_link_to(page):
    quoting = {passage: found for passage in passages(page) if (found := cited(page, passage))}
    assert quoting
    for passage, found in quoting.items():
        assert numbers(passage) <= numbers("\n".join(found)), passage


@pytest.mark.parametrize("page", SHORT_PAGES, ids=lambda page: page.name)
def test_a_short_page_gives_no_figure_without_its_source(page):
    for passage in passages(page):
        if not cited(page, passage):
            assert not re.search(r"\d\.\d\d|\d×|\d (ms|s|MB|GB|GiB)\b", passage), passage


@pytest.mark.parametrize("command", COMMANDS)
def test_every_part_says_where_it_was_measured(command):
    for name, part in import_module(f"benchmarks.{command}.__main__").PARTS.items():
        assert f"\n| `{name}` | " in (RESULTS / part.page).read_text().split("<!-- begin machine -->")[1]
        for block, page in part.in_docs.items():
            assert f"<!-- begin {block} -->" in (DOCS / page).read_text()


def test_links_resolve():
    for page in [*QUOTING_PAGES, RESULTS.parent / "README.md", *RESULTS.glob("*.md")]:
        for path, anchor in LINK.findall(page.read_text()):
            linked = page.parent / path if path else page
            assert linked.exists(), (page, path)
            assert not anchor or anchor in sections(linked), (page, path, anchor)
