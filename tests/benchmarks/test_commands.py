"""Each command runs on tiny inputs, and what it prints has a place in a page."""

import re
import runpy
import sys

import pytest

from benchmarks.harness.command import DOCS, RESULTS


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run_quickly(command, *arguments):
        monkeypatch.setattr(sys, "argv", [command, "--quick", "--runs", str(tmp_path), *arguments])
        runpy.run_module(f"benchmarks.{command}", run_name="__main__")
        printed = capsys.readouterr()
        pages = "".join(
            page.read_text()
            for page in [RESULTS / f"{command}.md", DOCS.parent / "README.md", *DOCS.glob("*.md")]
        )
        blocks = re.findall(r"^## (\S+)$", printed.out, re.MULTILINE)
        assert blocks
        assert [block for block in blocks if pages.count(f"<!-- begin {block} -->") != 1] == []
        return printed

    return run_quickly


def test_speed_times_our_solver_and_judges_its_answer(run):
    printed = run("speed", "--parts", "glasso", "--only", "ours")
    (row,) = [line.split(" | ") for line in printed.out.splitlines() if "| `glasso` |" in line]
    assert float(row[2]) > 0
    assert abs(float(row[7])) < 1e-2


def test_accuracy_resumes_and_redoes_only_what_is_named(run):
    ours = ("accuracy", "--parts", "simulated", "--only", "ours")
    first = run(*ours)
    assert re.search(r"\| grid \| 16 \| 60 \| 1 \| \**(0\.[3-9]|1\.0)", first.out)
    again = run(*ours, "--redo", "dc_auto")
    assert again.out == first.out
    assert "dc_auto" in again.err
    assert "dc_cv" not in again.err


def test_paper_runs_every_method_and_draws_its_figures(run, tmp_path):
    printed = run("paper")
    rows = [line for line in printed.out.splitlines() if line.startswith(("| chain", "| random"))]
    assert len(rows) == 6
    assert not any("–" in row for row in rows)
    assert len(list(tmp_path.rglob("*.png"))) == 6


@pytest.mark.parametrize("part", ["recipes", "sizes", "pairs", "warnings", "public", "level", "cost"])
def test_each_part_of_complications_reports(run, part):
    assert re.search(r"\| \d\.\d", run("complications", "--parts", part, "--only", "ours").out)


@pytest.mark.parametrize("part", ["look_alikes", "ordinal", "nominal", "surveys"])
def test_real_tables_reports_what_needs_no_corpus(run, part):
    assert re.search(r"\| \d\.\d", run("real_tables", "--parts", part).out)


@pytest.mark.parametrize("part", ["joint", "time", "segments", "warnings", "comparisons", "diaries"])
def test_groups_reports_what_needs_no_public_data(run, part):
    assert re.search(r"\| \d\.\d", run("groups", "--parts", part, "--only", "ours").out)


@pytest.mark.parametrize("part", ["pairs", "cost", "weights", "sample_size"])
def test_evidence_reports_what_needs_no_corpus(run, part):
    assert re.search(r"\| \d\.\d", run("evidence", "--parts", part).out)


@pytest.mark.parametrize("part", ["dense", "wide", "dc_start"])
def test_accuracy_reports_beyond_the_usual_sizes(run, part):
    assert re.search(r"\| \d\.\d", run("accuracy", "--parts", part, "--only", "ours").out)


def test_certainty_reuses_the_runs_of_other_parts_and_draws_its_plot(run, tmp_path):
    chosen = ("--only", "ours", "benjamini_hochberg")
    printed = run("accuracy", "--parts", "dense", "wide", "certainty", *chosen, "--redo", "ours")
    assert len(re.findall(r"\[certainty \S+ dc_auto", printed.err)) == 1
    assert "| Dense | over 0.9 |" in printed.out
    assert re.search(r"\| dense, n = 150 \| 1 (\| \d\.\d+ ){5}\|", printed.out)
    assert len(list(tmp_path.rglob("calibration.png"))) == 1


def test_speed_follows_a_wide_table_in_the_library_and_the_service(run):
    printed = run("speed", "--parts", "growth", "division", "engines", "large_jobs").out
    assert re.search(r"\| Its share \| \d+\.\d% \| \d+\.\d% \|", printed)
    assert re.search(r"\| er \| 100 \| 200 (\| [\d.]+ ){4}\| matrix \|", printed)
    assert re.search(r"\| 3,100 \| 60 \| default .* \| exact \|", printed)
    assert re.search(r"\| 3,100 \| 1 (\| [\d.]+ ){9}\|", printed)


def test_speed_sets_the_default_beside_one_fit_and_normal_data(run):
    assert run("speed", "--parts", "default").out.count("× |") == 2
