"""The recipes of the architecture page, followed on a copy of the solver."""

import json
import re
import shutil
import subprocess
import sys

from tests.deployment.test_docs import blocks
from tests.support.processes import DCGGM, ROOT, environment
from tests.support.samples import chain_rows

# Where each recipe's one line goes.
TABLES = [
    ("options/choices.py", r"(?<=Method: TypeAlias = Literal\[)", '"capped", '),
    ("options/choices.py", r"(?<=CriterionName: TypeAlias = Literal\[)", '"ric", '),
    ("options/estimation.py", r"(?=    folds: int)", "    {option}"),
    ("readers/formats/__init__.py", r"(?<=\nFORMATS = \(\n)", "    {format}"),
]
PROBE = """
import dcggm, inspect, json
from dcggm_jobs.models.requests import SelectionRequest
print(json.dumps([list(inspect.signature(dcggm.select).parameters), SelectionRequest.model_json_schema()]))
"""


def test_a_method_a_criterion_an_option_and_a_format_take_a_file_and_a_line_each(tmp_path):
    package = shutil.copytree(ROOT / "solver" / "dcggm", tmp_path / "dcggm")  # with its compiled kernels
    lines = {}
    for block in blocks("architecture.md", "python"):
        place, code = block.removeprefix("# ").split("\n", 1)
        if (package / place).exists():
            lines["option" if "options" in place else "format"] = code
        else:
            (package / place).write_text(code)
    for place, pattern, line in TABLES:
        text, count = re.subn(pattern, lambda _, own=line: own.format(**lines), (package / place).read_text())
        assert count == 1
        (package / place).write_text(text)
    rows = "\n".join(" ".join(map(str, row)) for row in chain_rows(300, 5))
    (tmp_path / "rows").write_text(f"%PLAIN\n{rows}")

    def run(*command):
        env = environment() | {"PYTHONPATH": str(tmp_path)}
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))

    flags = ["--method", "capped", "--criterion", "ric", "--format", "json"]
    cheap, dear = (run(*DCGGM, "fit", "rows", *flags, "--strictness", price) for price in ("1", "900"))
    assert cheap["method"] == "capped" and cheap["n_edges"] >= 4 and dear["n_edges"] == 0
    parameters, schema = run(sys.executable, "-c", PROBE)
    assert "strictness" in parameters and "strictness" in schema["properties"]
    assert "capped" in schema["properties"]["method"]["enum"]
