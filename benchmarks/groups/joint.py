"""Joint selections beside fitting the groups apart, pooling them, and the joint graphical lasso."""

from argparse import Namespace
from itertools import combinations

import numpy as np

import dcggm
from benchmarks.groups.recipes import groups
from benchmarks.harness.clock import median_seconds
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, figures, table
from benchmarks.harness.records import column, grouped, mean_of, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers import peers
from dcggm.driver.examples import warm_up

# The graph, the variables, each group's rows, and the share of its edges that each swaps.
RECIPES = {
    "4 × 100, none swapped": ("er", 40, [100] * 4, 0),
    "2 × 150, 0.1": ("er", 40, [150] * 2, 0.1),
    "4 × 100, 0.1": ("er", 40, [100] * 4, 0.1),
    "6 × 60, 0.05": ("er", 40, [60] * 6, 0.05),
    "3 × 150, 0.5": ("er", 40, [150] * 3, 0.5),
    "2 × 150, all swapped": ("er", 40, [150] * 2, 1),
    "500 and 30, 0.1": ("er", 40, [500, 30], 0.1),
    "3 × 60, none swapped, `sf`": ("sf", 60, [60] * 3, 0),
    "3 × 150, none swapped, `dense`": ("dense", 20, [150] * 3, 0),
}
# The variables, the groups, and each one's rows.
SIZES = [(40, 4, 100), (20, 25, 50), (20, 50, 50), (20, 200, 50), (20, 500, 50), (1000, 4, 200)]
PEER_SEEDS = 5


def _f1(networks, truths) -> float:
    return float(np.mean([dcggm.edge_scores(*own).f1 for own in zip(networks, truths, strict=True)]))


def measure(solver: str, recipe: str, seed: int) -> Record:
    graph, p, sizes, share = RECIPES[recipe]
    truths, rows = groups(sizes, share, seed, p, graph)
    if solver == "gglasso_joint":
        return {"f1": max(_f1(peers.gglasso_joint(rows, *own), truths) for own in peers.JOINT_PENALTIES)}
    network, apart = dcggm.joint(groups=rows), [dcggm.select(own) for own in rows]
    differs, clear = np.ptp(np.sign(truths), axis=0) > 0, network.joint.clear_differences
    seen = np.any([(a.precision != 0) != (b.precision != 0) for a, b in combinations(apart, 2)], axis=0)
    return {
        "f1": _f1(network.group_networks.values(), truths),
        "apart": _f1(apart, truths),
        "pooled": _f1([dcggm.select(np.concatenate(rows))] * len(rows), truths),
        "real": int(differs.sum()) // 2,
        "found": len(clear),
        "false": sum(not differs[own.i, own.j] for own in clear),
        "false_apart": int(np.sum(seen & ~differs)) // 2,
    }


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, solver, {"recipe": recipe, "seed": seed})
        for recipe in list(RECIPES)[: 1 if arguments.quick else None]
        for solver, most in (("dc_auto", None), ("gglasso_joint", PEER_SEEDS))
        for seed in seeds(arguments)[:most]
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (recipe,), group in grouped(records, "recipe").items():
        ours, peer = where(group, solver="dc_auto"), column(where(group, solver="gglasso_joint"), "f1")
        f1 = [f"{mean_of(column(ours, key)).value:.3f}" for key in ("apart", "pooled", "f1")]
        counts = [
            f"{mean_of(column(ours, key)).value:.1f}" for key in ("real", "found", "false", "false_apart")
        ]
        rows.append([recipe, *f1[:2], f"{mean_of(peer).value:.3f}" if peer else BLANK, f1[2], *counts])
    header = [
        "Groups × rows, swapped",
        "F1 apart",
        "Pooled",
        "gglasso",
        "`joint`",
        "Pairs that differ",
        "Found",
        "Of those false",
        "False if apart",
    ]
    return {
        "joint": table(
            header,
            rows,
            f"Means over {len(grouped(records, 'seed'))} data sets, and for gglasso the first {PEER_SEEDS}.",
        )
    }


def measure_time(solver: str, p: int, count: int, n: int) -> Record:
    truths, rows = groups([n] * count, 0.1, 1000, p)
    if solver == "gglasso_joint":
        peers.gglasso_joint([own[:, :5] for own in rows[:2]], *peers.JOINT_PENALTIES[0])  # it compiles too
        return {"seconds": median_seconds(lambda: peers.gglasso_joint(rows, *peers.JOINT_PENALTIES[2]))[0]}
    warm_up()
    dcggm.joint(groups=[own[:, :5] for own in rows[:2]])
    seconds, network = median_seconds(lambda: dcggm.joint(groups=rows))
    apart_seconds, apart = median_seconds(lambda: [dcggm.select(own) for own in rows])
    f1 = {"f1": _f1(network.group_networks.values(), truths), "apart": _f1(apart, truths)}
    return {"seconds": seconds, "apart_seconds": apart_seconds, **f1}


def time_tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure_time, solver, {"p": p, "count": count, "n": n})
        for p, count, n in SIZES[: 1 if arguments.quick else None]
        for solver in ("dc_auto", "gglasso_joint")
    ]


def time_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for own in where(records, solver="dc_auto"):
        peer = where(records, solver="gglasso_joint", p=own["p"], count=own["count"])
        ratios = [
            f"{own['seconds'] / other:.2f}" for other in (own["apart_seconds"], *column(peer, "seconds"))
        ]
        sizes = [f"{own[key]:,}" for key in ("p", "count", "n")]
        rows.append(
            [
                *sizes,
                figures(own["seconds"], 2),
                *[*ratios, BLANK][:2],
                f"{own['apart']:.2f}",
                f"{own['f1']:.2f}",
            ]
        )
    header = [
        "Variables",
        "Groups",
        "Rows in each",
        "Seconds",
        "Over that apart",
        "Over one fit of gglasso",
        "F1 apart",
        "F1",
    ]
    return {"time": table(header, rows)}
