"""Dense, weak and mostly positive networks, as questionnaires have."""

from argparse import Namespace

from benchmarks.accuracy.selection import mean_cell, measure
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import grouped, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.catalogue import label

VARIABLES, ROWS = (16, 20, 24), (150, 600, 2500)
# Its stepwise search refits the model for every pair at every step, so it gets the smallest graphs only.
SLOW_PEER, SLOW_PEER_SEEDS = "qgraph_modselect", 3
CONTENDERS = ("dc_auto", "glasso_ebic", "bdgraph_mpl")
SCORES = {"f1": "F1", "precision": "Precision", "recall": "Recall", "error": "Error"}


def cases(arguments: Namespace) -> list[Record]:
    sizes = [(8, 150)] if arguments.quick else [(p, n) for n in ROWS for p in VARIABLES]
    return [{"graph": "dense", "p": p, "n": n, "seed": seed} for seed in seeds(arguments) for p, n in sizes]


def tasks(arguments: Namespace) -> list[Task]:
    return [Task(measure, solver, case) for case in cases(arguments) for solver in CONTENDERS] + [
        Task(measure, SLOW_PEER, case)
        for case in cases(arguments)
        if case["p"] <= VARIABLES[0] and case["seed"] in seeds(arguments)[:SLOW_PEER_SEEDS]
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    groups = grouped(records, "p", "n", "seed").values()
    shared = [record for group in groups if where(group, solver=SLOW_PEER) for record in group]
    return {
        "dense": _table([record for record in records if record["solver"] != SLOW_PEER]),
        "dense-small": _table(shared),
    }


def _table(records: list[Record]) -> str:
    rows = [
        [f"{n:,}", label(solver), len(runs), *(mean_cell(runs, key) for key in SCORES)]
        for (n,), group in grouped(records, "n").items()
        for (solver,), runs in grouped(group, "solver").items()
    ]
    return table(["n", "Method", "Data sets", *SCORES.values()], rows)
