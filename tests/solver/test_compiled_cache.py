"""Compiled code never outlives its source."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dcggm

CALLEE = "from dcggm.kernel.jit import inner\n@inner\ndef value():\n    return {}\n"
CALLER = """
from dcggm.callee import value
from dcggm.kernel.jit import compiled
@compiled
def ask():
    return value()
"""
SCRIPT = """
from dcggm.caller import ask
from dcggm.kernel.background import compile_here
compile_here()
print(ask(), len(ask.dispatcher.stats.cache_hits))
"""


def copied_package(tmp_path):
    package = tmp_path / "dcggm"
    shutil.copytree(Path(dcggm.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "caller.py").write_text(CALLER)
    return package


def test_a_change_to_a_called_kernel_reaches_its_caller_in_another_file(tmp_path):
    package = copied_package(tmp_path)

    def answer_and_hits(value):
        (package / "callee.py").write_text(CALLEE.format(value))
        return run_script(tmp_path)

    assert [answer_and_hits(value) for value in (1, 1, 20)] == [["1", "0"], ["1", "1"], ["20", "0"]]


def run_script(folder):
    return subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=folder, text=True).split()


def test_a_constant_from_a_module_without_kernels_is_not_kept_stale(tmp_path):
    package = copied_package(tmp_path)
    (package / "callee.py").write_text("from dcggm.constant import VALUE\n" + CALLEE.format("VALUE"))
    answers = []
    for value in (1, 20):
        (package / "constant.py").write_text(f"VALUE = {value}\n")
        answers.append(run_script(tmp_path))
    assert answers == [["1", "0"], ["20", "0"]]


@pytest.mark.parametrize(("ending", "kept"), [("nbi", 0), ("nbc", 100)])
def test_a_damaged_cache_is_rebuilt(tmp_path, ending, kept):
    package = copied_package(tmp_path)
    (package / "callee.py").write_text(CALLEE.format(1))
    run_script(tmp_path)
    for path in package.rglob(f"*.{ending}"):
        path.write_bytes(path.read_bytes()[:kept])
    assert [run_script(tmp_path) for _ in range(2)] == [["1", "0"], ["1", "1"]]


def test_code_that_was_filed_under_another_signature_is_not_used(tmp_path):
    package = copied_package(tmp_path)
    (package / "caller.py").write_text(
        "from dcggm.kernel.jit import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    script = (
        SCRIPT.replace("import ask", "import twice").rpartition("print")[0] + "print(twice(1), twice(0.25))"
    )
    answers = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)]
    for_integers, for_floats = sorted(package.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    answers.append(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path))
    assert answers == [b"2 0.5\n"] * 2
