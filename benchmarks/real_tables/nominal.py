"""Graph recovery in pairwise fields of normal, binary and nominal variables."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped, mean_of
from benchmarks.harness.tasks import Record, Task
from dcggm.arrays import Floats

# The number of levels of each node, and 0 for a normal one.
FIELDS = {
    "10 normal, 5 binary, 5 nominal": [0] * 10 + [2] * 5 + [4] * 5,
    "10 nominal": [4] * 10,
    "20 binary": [2] * 20,
}
N_ROWS = 500
SWEEPS = 100
# A data set has few edges, so each seed stands for several.
DRAWS = 4


def field(levels: list[int], n: int, seed: int) -> tuple[Floats, Floats]:
    """log density = Σ over the edges of ρ·u_i(x_i)·u_j(x_j), less x²/2 for a normal node.

    ρ is the partial correlation of an `er` graph. u is x for a normal node, ±1 for a binary one, and for a
    nominal one a random contrast of variance 1, which is drawn afresh for each edge.
    """
    random, p = np.random.default_rng(seed), len(levels)
    truth = dcggm.make_precision("er", p, seed=seed)
    links = np.eye(p) - truth / np.sqrt(np.outer(truth.diagonal(), truth.diagonal()))
    contrasts = [random.standard_normal((p, k)) if k > 2 else np.tile([-1.0, 1.0], (p, 1)) for k in levels]
    contrasts = [
        (own - own.mean(axis=1, keepdims=True)) / own.std(axis=1, keepdims=True) for own in contrasts
    ]
    rows = np.zeros((n, p))
    for _ in range(SWEEPS):
        for i in range(p):
            pulls = links[i] * np.column_stack(
                [contrasts[j][i, rows[:, j].astype(int)] if levels[j] else rows[:, j] for j in range(p)]
            )
            if levels[i]:
                rows[:, i] = (pulls @ contrasts[i] + random.gumbel(size=(n, levels[i]))).argmax(axis=1)
            else:
                rows[:, i] = pulls.sum(axis=1) + random.standard_normal(n)
    return truth, rows


def measure(solver: str, nodes: str, seed: int) -> Record:
    truth, rows = field(FIELDS[nodes], N_ROWS, seed)
    nominal = [f"x{place + 1}" for place, count in enumerate(FIELDS[nodes]) if count > 2]
    networks = {
        "codes": dcggm.select(rows),
        "default": dcggm.select(rows, nominal=nominal),
        "auto": dcggm.select(rows, nominal=nominal, adjust="auto"),
        "budget": dcggm.fit(rows, nominal=nominal, max_edges=int(np.count_nonzero(np.triu(truth, 1)))),
    }
    within_fdr = dcggm.select(rows, nominal=nominal, criterion="fdr").edges
    warned = {name for own in networks["codes"].warnings for name in (own.cure or {}).get("nominal", ())}
    return {name: dcggm.edge_scores(own, truth).f1 for name, own in networks.items()} | {
        "false": sum(not truth[edge.i, edge.j] for edge in within_fdr) / max(len(within_fdr), 1),
        "warned": len(warned) / max(len(nominal), 1),
    }


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_auto", {"nodes": nodes, "seed": own})
        for seed in seeds(arguments)
        for own in range(DRAWS * seed, DRAWS * seed + (1 if arguments.quick else DRAWS))
        for nodes in (["10 nominal"] if arguments.quick else FIELDS)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    titles = {
        "codes": "F1 as codes",
        "default": "With `nominal`",
        "auto": "And `adjust` auto",
        "budget": "`dc` at the true budget",
        "false": "Share false under `fdr`",
        "warned": "Share of the nominal that get `possibly_nominal`",
    }
    rows = [
        [nodes, *(mean_of(column(group, key)).text() for key in titles)]
        for (nodes,), group in grouped(records, "nodes").items()
    ]
    note = f"Mean ± standard error over {len(grouped(records, 'seed'))} data sets."
    return {"nominal": table(["Nodes", *titles.values()], rows, note)}
