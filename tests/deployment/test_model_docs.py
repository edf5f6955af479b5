"""The examples of the pages on uncertainty and on using a model run."""

import subprocess

import pytest

from tests.deployment.test_docs import blocks
from tests.support.processes import ROOT, environment

PAGES = {
    "uncertainty.md": [",present,", "rows give", '"inclusion_rate"', '"adjusted_p_value"'],
    "using-a-model.md": ['"z_scores"', '"imputed"'],
}


@pytest.mark.needs("curl")
@pytest.mark.parametrize("page", PAGES)
def test_the_shell_examples_run(page, stack, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = "".join(blocks(page, "sh")).replace("http://127.0.0.1:8000", stack.url)
    assert script.count("127.0.0.1") == script.count(stack.url) == 1
    printed = subprocess.check_output(["sh", "-ec", script], cwd=tmp_path, env=environment(), text=True)
    assert all(field in printed for field in PAGES[page])
    assert "<svg" in next(tmp_path.glob("*.svg")).read_text()


@pytest.mark.parametrize("page", PAGES)
def test_the_python_example_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks(page, "python")), {})
    assert len(capsys.readouterr().out.splitlines()) >= 5
