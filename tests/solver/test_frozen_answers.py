"""The answers on small tables, which a change of structure must leave as they are.

After a change that is meant to alter answers, record them again in the same commit, with
`python -m tests.solver.test_frozen_answers`, and read the difference.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import dcggm
from benchmarks.complications import recipes
from dcggm.options import Options

FROZEN = Path(__file__).parent / "frozen" / "answers.json"
# Processors round differently, and the sampler's refits stop at a tolerance.
TOLERANCE = 1e-3


def simulated(graph, p, n, *complications):
    _, rows, labels = recipes.simulate(complications, graph, p, n, seed=7)
    return {"data": rows, "labels": labels or None}


def complicated(*complications, p=14, n=300):
    return simulated("er", p, n, *complications) | {"adjust": "auto"}


def with_gaps():
    rows = simulated("band", 10, 150)["data"]
    return {"data": np.where(np.random.default_rng(7).random(rows.shape) < 0.15, np.nan, rows)}


def as_covariance():
    return {"covariance": np.cov(simulated("grid", 16, 90)["data"].T), "n_samples": 90}


def among_noise():
    """Too many variables for a whole matrix."""
    noise = np.random.default_rng(7).standard_normal((200, 3000))
    return {"data": np.hstack([simulated("band", 30, 200)["data"], noise])}


REQUESTS = {
    "sparse": lambda: simulated("er", 20, 80),
    "hubs": lambda: simulated("sf", 70, 120),
    "dense": lambda: simulated("dense", 12, 200),
    "fewer rows than variables": lambda: simulated("band", 30, 25),
    "noise": lambda: {"data": np.random.default_rng(7).standard_normal((60, 15))},
    "gaps": with_gaps,
    "covariance, fdr": lambda: as_covariance() | {"criterion": "fdr"},
    "constrained": lambda: (
        simulated("band", 10, 100) | {"required_edges": [("x1", "x9")], "forbidden_edges": [("x2", "x3")]}
    ),
    "given grid": lambda: simulated("er", 14, 100) | {"grid": [4, 12, 20]},
    "glasso, auto": lambda: simulated("er", 12, 150) | {"method": "glasso"},
    "glasso, ebic": lambda: simulated("er", 12, 150) | {"method": "glasso", "criterion": "ebic"},
    "dc, cv": lambda: simulated("sf", 14, 100) | {"criterion": "cv"},
    "dc, fit": lambda: simulated("er", 16, 60) | {"max_edges": 18},
    "wide": among_noise,
    "wide, ebic": lambda: among_noise() | {"criterion": "ebic"},
    "wide, fit": lambda: among_noise() | {"max_edges": 30},
    **{name: lambda name=name: complicated(name) for name in recipes.RECIPES if name != "factors"},
    "factors": lambda: complicated("factors", p=24, n=500),
    "serial and ordinal": lambda: complicated("serial", "ordinal"),
}


def answer(request):
    network = (dcggm.fit if "max_edges" in request else dcggm.select)(**request)
    settings, usual = network.settings, Options(criterion="auto")
    options = {name: own for name, own in vars(settings).items() if str(own) != str(usual[name])}
    return {
        "options": json.loads(json.dumps(options)),
        "warnings": [notice.code for notice in network.warnings],
        "edges": {
            f"{edge.source} {edge.target}": [
                round(value, 5) for value in (edge.partial_correlation, edge.probability) if value is not None
            ]
            for edge in sorted(network.edges, key=lambda edge: (edge.i, edge.j))
        },
    }


@pytest.mark.parametrize("name", REQUESTS)
def test_the_answer_is_the_recorded_one(name):
    then, now = json.loads(FROZEN.read_text())[name], answer(REQUESTS[name]())
    assert (now["options"], now["warnings"]) == (then["options"], then["warnings"])
    assert now["edges"].keys() == then["edges"].keys()
    for pair, values in then["edges"].items():
        assert now["edges"][pair] == pytest.approx(values, abs=TOLERANCE), pair


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(answer(request()))}" for name, request in REQUESTS.items())
    FROZEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
