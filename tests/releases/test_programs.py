"""Programs written against a release work on the current code, and get the answers that they got then.

A release's folder is never regenerated. An answer in it changes only if it was wrong, and then by hand.
"""

import json
import os
import shutil
import subprocess
import sys

import pytest

from dcggm_jobs.settings import Settings
from tests.support.cluster import empty_cluster
from tests.support.complicated import FILES
from tests.support.processes import START_SECONDS, Process, environment

GENERATE = [sys.executable, "-m", "openapi_python_client", "generate", "--meta", "none", "--fail-on-warning"]
READ_RESULT = """
import json, sys
from generated.models import Result
print(Result.from_dict(json.load(sys.stdin)).to_dict()["settings"]["time"])
"""
# A comparison of three groups was refused and is now answered, so the line that expects the refusal is left
# out.
LIFTED = '== "too_many_groups"'


def answers_of(release, name, directory, *arguments):
    """A program asserts what it can by itself, and writes the rest to `answers.json`."""
    # The directory is on the path for the generated client.
    path = os.pathsep.join(filter(None, [str(directory), os.environ.get("PYTHONPATH")]))
    script = release / f"{name}_program.py"
    lines = script.read_text().splitlines(keepends=True)
    if lifted := [line for line in lines if LIFTED in line]:
        assert len(lifted) == 1
        shutil.copytree(release, directory / "release")
        script = directory / "release" / script.name
        script.write_text("".join(line for line in lines if line not in lifted))
    command = [sys.executable, script, *arguments]
    program = Process(command, directory / "program.log", environment() | {"PYTHONPATH": path}).start()
    try:
        assert program.popen.wait(2 * START_SECONDS) == 0, program.output()
    finally:
        program.close()
    return json.loads((directory / "answers.json").read_text())


def differences(then, now, place=""):
    """Numbers may move by more than solvers and processors differ, and by less than a user would notice."""
    if isinstance(then, dict) and isinstance(now, dict) and then.keys() == now.keys():
        return [line for key in then for line in differences(then[key], now[key], f"{place}/{key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return differences(dict(enumerate(then)), dict(enumerate(now)), place)
    same = now == (pytest.approx(then, rel=1e-3, abs=1e-6) if isinstance(then, float) else then)
    return [] if same else [f"{place} was {then} and is {now}"]


def assert_corrected(then, now):
    """Lagged effects within subjects were too low. Each variable's own is still listed, and most rise."""
    before, after = (
        {own[0]: own[5] for own in edges if own[0] == own[1] and own[4] == 1} for edges in (then, now)
    )
    raised = [after[name] - value for name, value in before.items() if value > 0]
    assert 0.05 < sum(raised) / len(raised) < 0.25


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text())


def test_a_client_generated_from_the_released_schema(release, stack, api, tmp_path):
    (tmp_path / "config.json").write_text('{"post_hooks": []}')  # formatting would only take time
    options = ["--path", release / "openapi.json", "--config", "config.json", "--output-path", "generated"]
    subprocess.run([*GENERATE, *options], cwd=tmp_path, env=environment(), check=True, timeout=120)
    answers = answers_of(release, "client", tmp_path, stack.url)
    paths = frozen(release, "openapi")["paths"].values()
    assert set(answers.pop("operations")) == {
        found["operationId"] for path in paths for found in path.values()
    }
    then = frozen(release, "client_answers")
    if "adjusted" in then:
        assert_corrected(then["adjusted"].pop(1), answers["adjusted"].pop(1))
    assert differences(then, answers) == []

    dataset = api.post("/v1/datasets", content=(FILES / "day_beep.csv").read_bytes()).json()
    result = api.run("selections", dataset_id=dataset["id"], adjust="auto")
    reading = subprocess.run(
        [sys.executable, "-c", READ_RESULT],
        input=json.dumps(result),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert reading.stdout == "['day', 'beep']\n", reading.stderr


def test_a_program_for_the_released_library(release, tmp_path):
    then, now = frozen(release, "library_answers"), answers_of(release, "library", tmp_path)
    for name in then.keys() & {"estimated everything", "estimated lags"}:
        assert_corrected(then[name].pop("lagged"), now[name].pop("lagged"))
    assert differences(then, now) == []


def test_a_program_for_the_released_command(release, tmp_path):
    with empty_cluster(tmp_path) as cluster:
        cluster.start_redis()
        answers = answers_of(release, "command", tmp_path, cluster.redis_url)
    released = frozen(release, "command_answers")
    assert differences({"local": released, "remote": released}, answers) == []


def test_the_settings_that_the_command_program_cannot_observe_are_read(release, monkeypatch):
    for name, value in frozen(release, "unobserved_settings").items():
        monkeypatch.setenv(name, json.dumps(value))
        assert getattr(Settings(), name.removeprefix("DCGGM_").lower()) == value


@pytest.mark.parametrize("now", [{"a": [0.502, "x"]}, {"a": [0.5, "y"]}, {"a": [0.5]}, {"a": None}, {}])
def test_another_answer_is_noticed(now):
    assert len(differences({"a": [0.5, "x"]}, now)) == 1
