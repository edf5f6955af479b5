"""How often a comparison of two like groups rejects at 5%, when their rows are not independent."""

from argparse import Namespace
from typing import TypeAlias

import numpy as np

import dcggm
from benchmarks.complications.recipes import Labels, simulate
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from benchmarks.uncertainty.level import LEVEL, PERMUTATIONS
from dcggm.arrays import Floats

Group: TypeAlias = tuple[Floats, Labels | None]

# Just beyond the sizes at which `dc` searches exactly, which takes ten times as long.
P, N_EDGES, ROWS = 13, 19, 300
# After this many rows a series has forgotten its past, so its two ends are independent groups.
GAP = 200
SUBJECTS, OWN_WEIGHT = 15, 0.5
TRIALS_PER_SEED = 30
TITLES = {"serial": "Serial dependence", "subjects": "Repeated measures"}
REQUESTS: dict[str, dict[str, Record]] = {
    "serial": {
        "none": {},
        "auto": {"adjust": "auto"},
        "discount": {"serial": "discount"},
        "remove": {"serial": "remove"},
    },
    "subjects": {"none": {}, "auto": {"adjust": "auto"}, "subject": {"subject": "who"}},
}
OUTCOMES = {"overall": "Overall test", "strength": "Strength test", "edge": "Any pair flagged"}


def tasks(arguments: Namespace) -> list[Task]:
    permutations = 1 if arguments.quick else PERMUTATIONS
    return [
        Task(measure, "dc", {"rows": rows, "request": request, "permutations": permutations} | draw)
        for seed in seeds(arguments)
        for draw in ({"seed": seed, "trial": t} for t in range(1 if arguments.quick else TRIALS_PER_SEED))
        for rows, requests in REQUESTS.items()
        for request in requests
    ]


def measure(solver: str, rows: str, request: str, permutations: int, seed: int, trial: int) -> Record:
    own_seed = int(np.random.SeedSequence([seed, trial]).generate_state(1)[0])
    groups, labels = zip(*(_series if rows == "serial" else _people)(own_seed), strict=True)
    options = REQUESTS[rows][request] | {"max_edges": N_EDGES, "resamples": permutations, "seed": own_seed}
    test = dcggm.compare(*groups, labels=labels, **options).comparison
    return {
        "overall": test.p_value <= LEVEL,
        "strength": test.strength_p_value <= LEVEL,
        "edge": any(edge.adjusted_p_value <= LEVEL for edge in test.edges),
    }


def _series(seed: int) -> list[Group]:
    _, rows, _ = simulate(["serial"], "er", P, 2 * (GAP + ROWS), seed)
    return [(half[GAP:], None) for half in np.split(rows, 2)]


def _people(seed: int) -> list[Group]:
    """Each has means of their own, and a network that adds a graph of their own to the common one."""
    rng, each = np.random.default_rng(seed), ROWS // SUBJECTS
    common = dcggm.make_precision("er", P, seed=seed)

    def person() -> Floats:
        own_seed = int(rng.integers(2**32))
        precision = common + OWN_WEIGHT * dcggm.make_precision("er", P, seed=own_seed)
        return dcggm.sample_rows(precision, each, seed=own_seed) + rng.standard_normal(P)

    return [
        (np.vstack([person() for _ in range(SUBJECTS)]), {"who": [f"{g}{r // each}" for r in range(ROWS)]})
        for g in "ab"
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    lines = []
    for (rows, request), own in grouped(records, "rows", "request").items():
        options = ", ".join(f"`{name}` {value}" for name, value in REQUESTS[rows][request].items())
        shares = (mean_of([float(value) for value in column(own, key)]).text() for key in OUTCOMES)
        lines.append([TITLES[rows], options or "none", len(own), *shares])
    note = f"The share of trials with p ≤ {LEVEL}, ± a standard error."
    return {"level": table(["Rows", "Option", "Trials", *OUTCOMES.values()], lines, note)}
