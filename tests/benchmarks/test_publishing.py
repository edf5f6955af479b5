"""`--publish` never takes a peer's figures or versions off a page."""

from types import SimpleNamespace

import pytest

from benchmarks.harness import command, inputs, markdown, tasks
from benchmarks.harness.tasks import Task
from benchmarks.solvers import catalogue


def places(*names):
    return "".join(f"<!-- begin {name} -->\n<!-- end {name} -->\n" for name in names)


def part(block, solvers, dataset=None, **options):
    def report(records, arguments):
        if arguments.publish:
            (command.RESULTS / f"{block}.png").touch()
        return {block: markdown.table(["Solver"], [[record["solver"]] for record in records])}

    listed = [Task(lambda solver, p: {}, solver, {"p": 5}, dataset) for solver in solvers]
    return command.Part("page.md", lambda _: listed, report, **options)


PARTS = {
    "race": part("race", ["glasso", "r_glasso", "pyhuge"], timed=True),
    "alone": part("alone", ["dc"], in_docs={"alone": "manual.md"}),
    "real": part("real", ["dc"], dataset="bfi"),
}


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Pages that a machine with every peer has published. Tests then change what is installed."""
    bench = SimpleNamespace(
        python={"dcggm": "1.0", "numpy": "2.0", "pyhuge": "3.0"},
        r={"base": "4.0", "glasso": "5.0", "jsonlite": "6.0"},
        hardware="Old box",
        page=tmp_path / "page.md",
        manual=tmp_path / "manual.md",
    )
    monkeypatch.setattr(catalogue, "python_version", bench.python.get)
    monkeypatch.setattr(catalogue, "r_versions", lambda: bench.r)
    monkeypatch.setattr(tasks, "hardware", lambda: bench.hardware)
    monkeypatch.setattr(command, "RESULTS", tmp_path)
    monkeypatch.setattr(command, "DOCS", tmp_path)
    monkeypatch.setenv("DCGGM_BENCHMARK_DATA", str(tmp_path))
    (tmp_path / inputs.FILES["bfi"]).touch()
    bench.page.write_text(places("race", "real", "machine"))
    bench.manual.write_text(places("alone"))

    def publish(*options, runs="runs"):
        parser = command.make_parser("test", None, PARTS)
        command.run(PARTS, parser.parse_args(["--publish", "--runs", str(tmp_path / runs), *options]))

    def remove_peers():
        del bench.python["pyhuge"]
        bench.r.clear()

    def row(name):
        (found,) = [line for line in bench.page.read_text().splitlines() if line.startswith(f"| `{name}`")]
        return found

    bench.publish, bench.remove_peers, bench.row = publish, remove_peers, row
    publish()
    return bench


def test_each_part_lists_the_versions_that_it_ran_on(bench):
    assert bench.row("race").endswith(
        "dcggm 1.0, numpy 2.0, R 4.0, R glasso 5.0, R jsonlite 6.0, pyhuge 3.0 |"
    )
    assert bench.row("alone").endswith("dcggm 1.0, numpy 2.0 |")


def test_a_block_of_the_manual_is_written_there(bench):
    assert "| dc |" in bench.manual.read_text()


def test_records_outlive_the_peers_that_made_them(bench):
    before = bench.page.read_text()
    bench.remove_peers()
    bench.publish("--redo", "ours", "peers")
    assert bench.page.read_text() == before


def test_measuring_ours_again_changes_only_our_versions(bench):
    bench.remove_peers()
    bench.python |= {"dcggm": "1.1", "numpy": "2.1"}
    bench.publish("--redo", "ours")
    assert "dcggm 1.1, numpy 2.0 and 2.1, R 4.0, R glasso 5.0, R jsonlite 6.0, pyhuge 3.0" in bench.row(
        "race"
    )


def test_without_the_peers_or_their_records_only_parts_that_need_none_are_published(bench, tmp_path):
    race = bench.row("race")
    bench.remove_peers()
    bench.hardware = "New box"
    (tmp_path / "race.png").unlink()
    with pytest.raises(SystemExit, match=r"^race is not published.* pyhuge, r_glasso\."):
        bench.publish(runs="fresh")
    assert "| glasso |\n| r_glasso |\n| pyhuge |" in bench.page.read_text()
    assert bench.row("race") == race
    assert not (tmp_path / "race.png").exists()
    assert "New box" in bench.row("alone")


def test_an_absent_data_set_is_skipped_and_keeps_its_figures(bench, tmp_path, capsys):
    before = bench.page.read_text()
    (tmp_path / inputs.FILES["bfi"]).unlink()
    with pytest.raises(SystemExit, match=r"^real is not published"):
        bench.publish(runs="fresh")
    assert bench.page.read_text() == before
    assert "Skipping bfi" in capsys.readouterr().err


def test_times_from_two_machines_are_not_compared(bench):
    race = bench.row("race")
    bench.hardware = "New box"
    with pytest.raises(SystemExit, match="different machines"):
        bench.publish("--redo", "ours")
    assert bench.row("race") == race
