"""Whether the intervals, verdicts and p-values of `pairs` hold, and what they cost."""

import time
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import dcggm
from benchmarks.complications import recipes
from benchmarks.harness import inputs
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped
from benchmarks.harness.tasks import Record, Task
from dcggm.arrays import Floats
from dcggm.posterior.assessment import assess_pairs

SIZES = {"er": (40, (20, 40, 100, 400)), "sf": (60, (30, 80, 400)), "dense": (20, (10, 50, 150, 600))}
PLAIN = [(graph, p, n) for graph, (p, counts) in SIZES.items() for n in counts]
# Beside the recipes of `complications`, which get `adjust` auto.
OTHERS = {"gaps": "20% missing", "weights": "Sampling weights", "groups": "One of three groups"}
COMPLICATED = [
    *(("ordinal", graph, p, n) for graph, p, n in (("er", 30, 150), ("er", 30, 1000), ("dense", 20, 500))),
    *((name, "er", 30, 500) for name in (*recipes.RECIPES, *OTHERS) if name not in ("ordinal", "counts")),
]
LEVELS = (0.01, 0.05, 0.5)


def partial_correlations(precision: Floats) -> Floats:
    root = np.sqrt(precision.diagonal())
    return np.eye(len(root)) - precision / root / root[:, None]


def _selected(data: str, graph: str, p: int, n: int, seed: int) -> tuple[Floats, dcggm.Network]:
    if data in recipes.RECIPES:
        truth, rows, labels = recipes.simulate([data], graph, p, n, seed)
        return truth, dcggm.select(rows, labels=labels, adjust="auto")
    (truth, rows), random = inputs.simulate(graph, p, n, seed), np.random.default_rng(seed)
    if data == "weights":
        return truth, dcggm.select(rows, labels={"w": random.lognormal(0, 1, n)}, weights="w")
    if data == "groups":
        return truth, dcggm.joint(groups=np.array_split(rows, 3)).group(1)
    return truth, dcggm.select(np.where(random.random(rows.shape) < 0.2 * (data == "gaps"), np.nan, rows))


def measure(solver: str, data: str, graph: str, p: int, n: int, seed: int) -> Record:
    truth, network = _selected(data, graph, p, n, seed)
    kept = [int(name[1:]) - 1 for name in network.names]
    found, real = dcggm.pairs(network), partial_correlations(truth)[np.ix_(kept, kept)]
    edges = {(edge.i, edge.j) for edge in network.edges}
    covered = [own.lower <= real[own.i, own.j] <= own.upper for own in found if (own.i, own.j) in edges]
    absent = [abs(real[own.i, own.j]) >= 0.1 for own in found if own.verdict == "absent"]
    null = np.array([own.p_value for own in found if not real[own.i, own.j]])
    counts = {"pairs": len(found), "edges": len(covered), "absent": len(absent), "null": len(null)}
    counts |= {"covered": np.sum(covered), "wrong": np.sum(absent)}
    return {
        name: int(own)
        for name, own in (counts | {f"under {own}": np.sum(null < own) for own in LEVELS}).items()
    }


def tasks(arguments: Namespace) -> list[Task]:
    settings = [*(("plain", *own) for own in PLAIN), *COMPLICATED]
    return [
        Task(measure, "dc_auto", {"data": data, "graph": graph, "p": p, "n": n, "seed": seed})
        for data, graph, p, n in (settings[2:3] if arguments.quick else settings)
        for seed in seeds(arguments)
    ]


def _share(records: list[Record], part: str, whole: str, error: bool = False) -> str:
    """The standard error is between the data sets, since the pairs of one are not independent."""
    parts, wholes = np.array(column(records, part)), np.array(column(records, whole))
    if not wholes.any():
        return BLANK
    share = parts.sum() / wholes.sum()
    return f"{share:.3f}" + f" ± {np.linalg.norm(parts - share * wholes) / wholes.sum():.3f}" * error


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    titles = {"plain": "Normal", **OTHERS, **{name: own[0] for name, own in recipes.RECIPES.items()}}
    rows = [
        [
            titles[data],
            *setting,
            _share(group, "covered", "edges", True),
            _share(group, "absent", "pairs"),
            _share(group, "wrong", "absent"),
            *(_share(group, f"under {level}", "null", level == 0.05) for level in LEVELS),
        ]
        for (data, *setting), group in grouped(records, "data", "graph", "p", "n").items()
    ]
    header = [
        "Rows",
        "Graph",
        "p",
        "n",
        "Edges covered",
        "Absent",
        "Wrongly",
        *(f"p < {own}" for own in LEVELS),
    ]
    return {
        "pairs": table(header, rows, f"Over {len(grouped(records, 'seed'))} data sets, ± a standard error.")
    }


def measure_cost(solver: str, p: int, n: int) -> Record:
    """Within each run, since two runs differ by more than the evidence costs."""
    rows, marks, ratios = dcggm.sample_rows(dcggm.make_precision("er", p, seed=0), n, seed=0), [], []

    def timed(call: Callable[..., Any], *arguments: Any) -> Any:
        started = time.perf_counter()
        answer = call(*arguments)
        marks.append(time.perf_counter() - started)
        return answer

    with mock.patch("dcggm.driver.all_rows.assess_pairs", partial(timed, assess_pairs)):
        for _ in range(7):
            timed(dcggm.pairs, timed(dcggm.select, rows))
            assessing, selecting, listing = marks[-3:]
            ratios.append(np.array([selecting, selecting + listing]) / (selecting - assessing))
    return dict(zip(("selecting", "listing"), np.median(ratios, axis=0).tolist(), strict=True))


def cost_tasks(arguments: Namespace) -> list[Task]:
    sizes = [(20, 150), (100, 200), (300, 300), (500, 400), (1000, 500), (5000, 200)]
    return [
        Task(measure_cost, "dc_auto", {"p": p, "n": n}) for p, n in sizes[: 1 if arguments.quick else None]
    ]


def cost_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [f"{own['p']:,}", own["n"], f"{own['selecting']:.2f}", f"{own['listing']:.2f}"] for own in records
    ]
    return {"evidence-cost": table(["Variables", "Rows", "With the evidence", "And the list of pairs"], rows)}
