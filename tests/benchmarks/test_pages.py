"""The manual quotes the published results, and the links between them lead somewhere."""

import re
from importlib import import_module

import pytest

from benchmarks.harness.command import DOCS, RESULTS

README = DOCS.parent / "README.md"
SHORT_PAGES = [DOCS / "accuracy.md", DOCS / "performance.md"]
QUOTING_PAGES = [
    README,
    *(
        page
        for page in sorted(DOCS.glob("*.md"))
        if re.search(r"benchmarks/results/[\w-]+\.md#", page.read_text())
    ),
]
COMMANDS = sorted(main.parent.name for main in RESULTS.parent.glob("*/__main__.py"))
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
GENERATED = re.compile(r"<!-- begin .*?<!-- end ", re.DOTALL)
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
    """The sections of the results that a passage links to, and the generated tables of the manual's."""
    links = [((page.parent / path).resolve(), anchor) for path, anchor in LINK.findall(passage)]
    found = [sections(path)[anchor] for path, anchor in links if path.parent == RESULTS and anchor]
    manual = [
        sections(path)[anchor] for path, anchor in links if page == README and path in SHORT_PAGES and anchor
    ]
    return found + GENERATED.findall("".join(manual))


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


def test_every_figure_in_the_readme_stands_in_a_section_that_it_links_to():
    results = README.read_text().partition("## How well it does")[2].partition("\n## ")[0]
    quoting = [passage for passage in passages(README) if passage in results and numbers(passage)]
    assert len(quoting) >= 3
    assert [passage for passage in quoting if not cited(README, passage)] == []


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
