"""The level and power of comparisons among three groups, and of paired ones."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.groups.recipes import paired
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task

N_VARIABLES = 10
SIZES = (300, 200, 100)
PEOPLE = 150
LEVEL = 0.05
OPTIONS = {"method": "glasso", "penalty": 0.05}
TRIALS = 20
DESIGNS = ("Three groups", "Paired, with `subject`", "The same, taken as independent")


def measure(solver: str, design: str, changed: bool, seed: int, resamples: int) -> Record:
    """In the last group, the strongest edge may be missing."""
    usual = dcggm.make_precision("er", N_VARIABLES, seed=seed)
    last, (i, j) = usual.copy(), np.unravel_index(np.abs(np.triu(usual, 1)).argmax(), usual.shape)
    if changed:
        last[i, j] = last[j, i] = 0
        last += np.eye(N_VARIABLES) * max(0.2 - np.linalg.eigvalsh(last)[0], 0)
    options = OPTIONS | {"resamples": resamples, "seed": seed}
    if design == DESIGNS[0]:
        truths = zip((usual, usual, last), SIZES, strict=True)
        rows = [dcggm.sample_rows(*own, seed=3 * seed + k) for k, own in enumerate(truths)]
        test = dcggm.compare(groups=rows, **options).comparison
        return {"overall": test.p_value <= LEVEL, "alike": test.contrasts[0].adjusted_p_value <= LEVEL}
    people = {"person": np.arange(PEOPLE)}
    options |= {"subject": "person"} if design == DESIGNS[1] else {}
    test = dcggm.compare(*paired([usual, last], PEOPLE, seed), labels=(people, people), **options).comparison
    return {"overall": test.p_value <= LEVEL}


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(
            measure,
            "glasso",
            {"design": design, "changed": changed, "seed": own, "resamples": 19 if arguments.quick else 99},
        )
        for design in DESIGNS
        for changed in (False, True)
        for seed in seeds(arguments)
        for own in range(
            TRIALS * seed, TRIALS * seed + (1 if arguments.quick else TRIALS // (1 + 3 * changed))
        )
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (design, changed), group in grouped(records, "design", "changed").items():
        shares = [
            f"{np.mean(column(group, key)):.3f}" if key in group[0] else BLANK for key in ("overall", "alike")
        ]
        rows.append([design, "One edge missing" if changed else "Equal", len(group), *shares])
    header = [
        "Design",
        "Networks",
        "Trials",
        f"Rejected at {LEVEL}",
        "The contrast of the first two, which are equal",
    ]
    return {"comparisons": table(header, rows)}
