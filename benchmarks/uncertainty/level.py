"""How often a comparison rejects at 5%: when the networks are the same, and when one edge differs."""

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

import dcggm
from benchmarks.harness import command, markdown
from benchmarks.harness.records import column, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from benchmarks.uncertainty.coverage import N_EDGES, P
from dcggm.arrays import Floats

LEVEL, ROWS = 0.05, (500, 300)
# The fewest with which a p-value can reach the level. More would add power and leave the level alone.
PERMUTATIONS = 19
OUTCOMES = {
    "overall": "Overall test",
    "strength": "Strength test",
    "right_edge": "That edge flagged",
    "wrong_edge": "Any other pair flagged",
}


class Setting(NamedTuple):
    title: str
    options: dict[str, Any]
    trials_per_seed: int


SETTINGS = {
    "glasso": Setting("`glasso` at `penalty` 0.05", {"method": "glasso", "penalty": 0.05}, 100),
    "glasso_ebic": Setting("`glasso`, selected by `ebic`", {"method": "glasso", "criterion": "ebic"}, 100),
    "dc": Setting(f"`dc` at {N_EDGES} edges", {"max_edges": N_EDGES}, 100),
    "dc_auto": Setting("`dc`, selected by `auto`", {}, 30),
}


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(
            measure,
            solver,
            {
                "differ": differ,
                "seed": seed,
                "trial": trial,
                "permutations": 1 if arguments.quick else PERMUTATIONS,
            },
        )
        for seed in command.seeds(arguments)
        for solver, setting in SETTINGS.items()
        for differ in (False, True)
        for trial in range(1 if arguments.quick else setting.trials_per_seed)
    ]


def measure(solver: str, differ: bool, seed: int, trial: int, permutations: int) -> Record:
    seeds = np.random.SeedSequence([seed, trial]).generate_state(4).tolist()
    linked, unlinked, pair = _networks(seeds[0])
    first = dcggm.sample_rows(linked, ROWS[0], seed=seeds[1])
    second = dcggm.sample_rows(unlinked if differ else linked, ROWS[1], seed=seeds[2])
    options = SETTINGS[solver].options | {"resamples": permutations, "seed": seeds[3]}
    test = dcggm.compare(first, 3 * second + 10, **options).comparison
    flagged = {(edge.i, edge.j) for edge in test.edges if edge.adjusted_p_value <= LEVEL}
    changed = {pair} if differ else set()
    return {
        "overall": test.p_value <= LEVEL,
        "strength": test.strength_p_value <= LEVEL,
        "right_edge": bool(flagged & changed),
        "wrong_edge": bool(flagged - changed),
        "size": abs(linked[pair]) / np.sqrt(linked[pair[0], pair[0]] * linked[pair[1], pair[1]]),
    }


def _networks(seed: int) -> tuple[Floats, Floats, tuple[int, int]]:
    """A random graph with and without its strongest edge. A raised diagonal keeps both definite."""
    linked = dcggm.make_precision("er", P, seed=seed)
    i, j = divmod(int(np.abs(np.triu(linked, 1)).argmax()), P)
    linked[[i, j], [i, j]] += abs(linked[i, j])
    unlinked = linked.copy()
    unlinked[[i, j], [j, i]] = 0
    return linked, unlinked, (i, j)


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    lines = []
    for (solver, differ), own in grouped(records, "solver", "differ").items():
        shares = {key: mean_of([float(value) for value in column(own, key)]).text() for key in OUTCOMES}
        shares |= {} if differ else {"right_edge": markdown.BLANK}
        lines.append([SETTINGS[solver].title, "one edge" if differ else "none", len(own), *shares.values()])
    note = (
        f"The share of trials with p ≤ {LEVEL}, ± a standard error. Each has a new random graph of {P} "
        f"variables, groups of {ROWS[0]} and {ROWS[1]} rows with different means and units, and "
        f"{records[0]['permutations']} permutations. The edge that the second group lacks has a partial "
        f"correlation of {np.mean(column(records, 'size')):.2f} in size, on average."
    )
    return {
        "comparison": markdown.table(["Estimate", "Difference", "Trials", *OUTCOMES.values()], lines, note)
    }
