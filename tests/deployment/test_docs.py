"""The README and the pages under docs are true of the product."""

import json
import re
import subprocess

import pytest

from dcggm_jobs.settings import Settings
from tests.support.processes import ROOT, environment


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.needs("curl")
def test_the_api_pages_commands_run_and_print_what_it_shows(stack):
    script = "\n".join(f"{block}echo" for block in blocks("api.md", "sh"))
    assert script.count("127.0.0.1") == 1
    command = ["sh", "-ec", script.replace("http://127.0.0.1:8000", stack.url)]
    printed = subprocess.check_output(command, cwd=ROOT, env=environment(), text=True, timeout=150)
    assert "\nrain,soil_moisture,0,1," in printed
    assert printed.count('"status":"succeeded"') == 2
    shown = json.loads(blocks("api.md", "json")[0])
    # The wording of a status differs between versions of Python.
    assert json.loads(printed.splitlines()[-1]) | {"title": shown["title"]} == shown


def test_every_setting_is_listed_with_its_numeric_default():
    page = (ROOT / "docs" / "operations.md").read_text()
    listed = dict(re.findall(r"^\| `DCGGM_(\w+)` \| (\S+)", page, re.MULTILINE))
    assert listed.keys() == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if type(field.default) is int:
            assert int(listed[name.upper()]) == field.default


@pytest.mark.needs("curl")
def test_the_readmes_first_request_prints_the_edges_it_shows(stack):
    script = blocks("../README.md", "sh")[1].replace("http://127.0.0.1:8000", stack.url)
    assert script.count("127.0.0.1") == script.count(stack.url) == 1
    printed = subprocess.check_output(
        ["sh", "-ec", script], cwd=ROOT, env=environment(), text=True
    ).splitlines()
    shown = blocks("../README.md", "csv")[0].splitlines()
    assert [line.split(",")[:4] for line in printed] == [line.split(",")[:4] for line in shown]


@pytest.mark.parametrize(
    "page",
    ["library.md", "accuracy.md", "statistics.md", "adjustments.md", "surveys.md", "groups.md", "diaries.md"],
)
def test_python_examples_run(page, capsys):
    for example in blocks(page, "python"):
        exec(example, {})
        assert capsys.readouterr().out
