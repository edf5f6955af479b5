"""The schema is current, true of the live service, and makes working clients."""

import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.processes import ROOT, environment
from tests.support.samples import COVARIANCE
from tests.support.stack import running_stack

SCHEMA = ROOT / "openapi" / "openapi.json"
TOOLS = Path(sys.executable).parent
TYPESCRIPT = ROOT / "tests" / "typescript"


def run(*command, cwd):
    env = environment() | {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


def test_the_committed_schema_is_the_served_one(api):
    assert json.loads(SCHEMA.read_text()) == api.get("/openapi.json").json(), "run `make openapi`"


def test_operation_ids_are_plain_and_the_examples_run(api):
    schema = json.loads(SCHEMA.read_text())
    ids = [operation["operationId"] for path in schema["paths"].values() for operation in path.values()]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch("[a-z]+(_[a-z]+){1,2}", name) for name in ids)
    for route, model in (("fits", "FitRequest"), ("selections", "SelectionRequest")):
        assert api.run(route, **schema["components"]["schemas"][model]["examples"][0])["n_edges"] == 2


def test_a_generated_python_client_runs_a_fit(stack, tmp_path, monkeypatch):
    options = ["--path", SCHEMA, "--meta", "none", "--output-path", "generated", "--fail-on-warning"]
    assert "warning" not in run("openapi-python-client", "generate", *options, cwd=tmp_path).lower()
    monkeypatch.syspath_prepend(tmp_path)
    package, models, create_fit, get_result = (
        importlib.import_module(f"generated{name}")
        for name in ("", ".models", ".api.estimates.create_fit", ".api.results.get_result")
    )
    with package.Client(stack.url, httpx_args={"trust_env": False}) as client:
        body = models.FitRequest(covariance=COVARIANCE, names=["a", "b", "c"], max_edges=2)
        job = create_fit.sync(client=client, body=body, prefer="wait=60")
        result = get_result.sync(job.id, client=client)
        refused = create_fit.sync(client=client, body=models.FitRequest(covariance=COVARIANCE))
    assert [(edge.source, edge.target) for edge in result.edges] == [("a", "b"), ("b", "c")]
    assert refused.code == "needs_sparsity"


def test_a_generated_typescript_client_type_checks(tmp_path):
    if not (shutil.which("node") and (TYPESCRIPT / "node_modules").exists()):
        pytest.skip("needs node, and `npm install` in tests/typescript")
    (tmp_path / "node_modules").symlink_to(TYPESCRIPT / "node_modules")
    for name in ("client.ts", "package.json"):
        shutil.copy(TYPESCRIPT / name, tmp_path)
    tools = TYPESCRIPT / "node_modules" / ".bin"
    run(tools / "openapi-typescript", SCHEMA, "--output", "schema.ts", cwd=tmp_path)
    options = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"]
    assert run(tools / "tsc", *options, "client.ts", cwd=tmp_path) == ""


def test_schemathesis_finds_no_server_error_and_no_violation(tmp_path):
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,"
        "response_headers_conformance,response_schema_conformance"
    )
    options = ["--seed", 1, "--max-examples", 15, "--checks", checks, "--generation-database", "none"]
    with running_stack(tmp_path) as stack:
        run("schemathesis", "run", f"{stack.url}/openapi.json", *options, cwd=tmp_path)
        failed = stack.api.get("/v1/jobs?status=failed&limit=500").json()["jobs"]
        assert [job for job in failed if job["error"]["status"] >= 500] == []
        assert stack.api.metric('dcggm_jobs_ended_total{status="succeeded"}') > 0
