"""The current schema accepts all that a released one did, and answers with all that it promised."""

import json

import pytest

from tests.releases.compatibility import breaks
from tests.support.processes import ROOT

FIRST = ROOT / "tests" / "fixtures" / "release-0.1.0" / "openapi.json"
GONE = object()
TEXT, NULL = {"type": "string"}, {"type": "null"}
JOBS = ("paths", "/v1/jobs", "get")
LIMIT = (*JOBS, "parameters", 2)
EDGES = ("paths", "/v1/jobs/{id}/edges", "get", "responses")
# `settings` repeat a run, so they must be able to name two columns of time. test_programs.py has a released
# client read such a result.
TIME_AS_A_LIST = "get /v1/jobs/{id}/result 200 application/json settings time: may now be array"


def model(name, *keys):
    return ("components", "schemas", name, *keys)


def field(name, *keys):
    return model(name, "properties", *keys)


def breaks_after(keys, value):
    """Of the first schema with one entry set, appended or removed."""
    changed = node = json.loads(FIRST.read_text())
    for key in keys[:-1]:
        node = node[key]
    if value is GONE:
        del node[keys[-1]]
    elif keys[-1] == "+":
        node.append(value)
    else:
        node[keys[-1]] = value
    return breaks(json.loads(FIRST.read_text()), changed)


def test_the_served_schema_keeps_the_released_one(release, api):
    found = breaks(json.loads((release / "openapi.json").read_text()), api.get("/openapi.json").json())
    assert [change for change in found if change != TIME_AS_A_LIST] == []


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (("paths", "/v1/fits"), GONE, "post /v1/fits: removed"),
        (("paths", "/v1/jobs/{id}", "delete"), GONE, "delete /v1/jobs/{id}: removed"),
        ((*JOBS, "security"), [{"key": []}], "access by no key removed"),
        (LIMIT, GONE, "query limit: removed"),
        ((*LIMIT, "required"), True, "query limit: now required"),
        ((*LIMIT, "schema", "maximum"), 100, "query limit: maximum tightened"),
        ((*LIMIT, "schema", "default"), 20, "query limit: default changed"),
        (field("FitRequest", "seed"), GONE, "seed: removed"),
        (field("FitRequest", "method", "enum", 1), GONE, "method: fewer values"),
        (field("FitRequest", "penalty", "anyOf", 0, "minimum"), 0.1, "penalty: minimum tightened"),
        (field("FitRequest", "penalty", "anyOf", 0, "type"), "integer", "penalty: no longer takes number"),
        (field("FitRequest", "names", "anyOf", 1), GONE, "names: no longer takes null"),
        (field("Source", "names", "anyOf", 0, "items", "pattern"), "^a", "groups[] names[]: pattern"),
        (model("FitRequest", "required"), ["seed"], "seed: now required"),
        (field("Edge", "i"), GONE, "edges[] i: removed"),
        (model("Job", "required", 0), GONE, "id: now optional"),
        (field("Problem", "code"), {"anyOf": [TEXT, NULL]}, "error code: may now be null"),
        (field("Node", "degree", "type"), "number", "degree: may now be number"),
        (field("Job", "status", "enum", 4), "cancelled", "status: fewer values"),
        (field("Job", "created_at", "format"), "date", "created_at: format changed"),
        ((*EDGES, "200", "content", "text/csv"), GONE, "200 text/csv: removed"),
    ],
)
def test_a_break_is_found(keys, value, words):
    assert words in "\n".join(breaks_after(keys, value))


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (("paths", "/v1/more"), {"get": {"responses": {}}}),
        ((*JOBS, "parameters", "+"), {"in": "query", "name": "kind", "schema": TEXT}),
        ((*LIMIT, "schema", "maximum"), 1000),
        (field("FitRequest", "label"), TEXT),
        (field("FitRequest", "method", "enum", "+"), "another"),
        (field("FitRequest", "seed"), {"anyOf": [{"type": "number"}, NULL]}),
        (field("Edge", "label"), TEXT),
        (field("Job", "result_url"), TEXT),
        (model("Node", "required", "+"), "closeness"),
        ((*EDGES, "409"), GONE),
    ],
)
def test_an_addition_is_no_break(keys, value):
    assert breaks_after(keys, value) == []
