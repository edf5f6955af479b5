from benchmarks import parsing
from benchmarks.harness.markdown import published_rows


def test_publishing_one_row_keeps_the_others(tmp_path):
    page = tmp_path / "parsing.md"
    page.write_text(parsing.PAGE.read_text())
    before = published_rows(page, "parsing")
    new = ["JSON upload", "99", *"abcdef"]
    parsing.publish_rows(page, [new])
    assert published_rows(page, "parsing") == [*before[:5], new, *before[6:]]
