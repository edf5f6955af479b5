"""Finding where a series' network changes, and warning of groups or stretches that differ."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.groups.joint import RECIPES
from benchmarks.groups.recipes import ALIKE, UNCHANGING, groups, stretches
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task

CHANGING = "three stretches"
# Data sets for each seed, since a share needs many.
DRAWS = 15


def _series(data: str, seed: int):
    if data == CHANGING:
        return stretches(seed)
    truths, rows = stretches(seed, (1200,))
    return truths, UNCHANGING[data](rows, np.random.default_rng(seed))


def _tasks(measure, kinds, arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_auto", {"data": data, "seed": own})
        for data in kinds[: 1 if arguments.quick else None]
        for seed in seeds(arguments)
        for own in range(DRAWS * seed, DRAWS * seed + (1 if arguments.quick else DRAWS))
    ]


def measure_segments(solver: str, data: str, seed: int) -> Record:
    truths, rows = _series(data, seed)
    network = dcggm.joint(rows, segments="auto")
    starts = [own.first_row for own in network.joint.groups[1:]]
    right = len(starts) == len(truths) - 1 and all(abs(at - 400 * k) <= 10 for k, at in enumerate(starts, 1))
    middles = [network.group(np.searchsorted(starts, 400 * k + 200) + 1) for k in range(len(truths))]
    f1 = np.mean([dcggm.edge_scores(*own).f1 for own in zip(middles, truths, strict=True)])
    return {"right": right, "extra": len(starts) >= len(truths), "f1": float(f1)}


def segment_tasks(arguments: Namespace) -> list[Task]:
    return _tasks(measure_segments, [CHANGING, *UNCHANGING], arguments)


def segment_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (data,), group in grouped(records, "data").items():
        right, extra, f1 = (f"{np.mean(column(group, key)):.2f}" for key in ("right", "extra", "f1"))
        rows.append([data.capitalize(), extra, *([right, f1] if data == CHANGING else [BLANK] * 2)])
    header = ["Series", "Share with a false break", "With just the two breaks, each within 10 rows", "F1"]
    return {"segments": table(header, rows, f"Of {len(grouped(records, 'seed'))} series each.")}


def measure_warning(solver: str, data: str, seed: int) -> Record:
    kind, _, name = data.partition(": ")
    labels, random = None, np.random.default_rng(seed)
    if kind == "Series":
        rows = _series(name, seed)[1]
    elif kind == "No series":
        rows = stretches(seed)[1]
        rows = rows[np.argsort(rows[:, 0])]
    else:
        graph, p, sizes, share = RECIPES.get(name, ("er", 40, [150] * 3, 0))
        parts = [
            ALIKE.get(name, ALIKE["normal"])(own, random) for own in groups(sizes, share, seed, p, graph)[1]
        ]
        rows, labels = (
            np.concatenate(parts),
            {"site": [f"site {own}" for own in np.arange(len(sizes)).repeat(sizes)]},
        )
    codes = {own.code for own in dcggm.select(rows, labels=labels).warnings}
    return {code: code in codes for code in ("groups_differ", "network_changes")}


def warning_tasks(arguments: Namespace) -> list[Task]:
    kinds = [f"Groups that differ: {name}" for name in list(RECIPES)[1:5]]
    kinds += [f"Groups that do not: {name}" for name in (next(iter(RECIPES)), *ALIKE)]
    kinds += [f"Series: {name}" for name in (CHANGING, *UNCHANGING)]
    return _tasks(
        measure_warning, [*kinds, "No series: the three stretches, sorted by a variable"], arguments
    )


def warning_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [data, *(f"{np.mean(column(group, code)):.2f}" for code in ("groups_differ", "network_changes"))]
        for (data,), group in grouped(records, "data").items()
    ]
    note = f"The share of {len(grouped(records, 'seed'))} default selections that warn."
    return {"warnings": table(["Data", "`groups_differ`", "`network_changes`"], rows, note)}
