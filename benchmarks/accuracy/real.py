"""Public data: the Sachs network, and the likelihood of rows that were held out."""

from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks.accuracy.contenders import OURS, PEERS, estimate
from benchmarks.harness import inputs, judge
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, distinct, grouped, mean_of, succeeded, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.catalogue import label
from dcggm.arrays import Floats

CONTENDERS = (*OURS, "glasso_cv", *PEERS)
# The peers need many minutes a split on all the stocks, so they get the first hundred.
HELD_OUT = [
    ("exam_marks", 5, CONTENDERS),
    ("sachs", 11, CONTENDERS),
    ("bfi", 25, CONTENDERS),
    ("stocks", 100, CONTENDERS),
    ("stocks", 452, ("dc_auto", "glasso_cv")),
]
TRAINING_SHARE = 0.8


def sachs_tasks(arguments: Namespace) -> list[Task]:
    solvers = (*CONTENDERS, "dc", "glasso")
    return [Task(measure_sachs, solver, {"dataset": "sachs"}, dataset="sachs") for solver in solvers]


def measure_sachs(solver: str, dataset: str) -> Record:
    truth = inputs.known_graph(dataset)
    budget = {} if solver in CONTENDERS else {"max_edges": judge.count_edges(truth)}
    rows = inputs.standardised(inputs.real_rows(dataset))
    return budget | estimate(solver, rows, partial(judge.recovery, truth=truth), **budget)


def sachs_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for record in records:
        name = label(record["solver"]) + (", told the number of edges" if "max_edges" in record else "")
        scores = [f"{record[key]:.3f}" if key in record else BLANK for key in ("precision", "recall", "f1")]
        rows.append([name, record.get("failure") or record["n_edges"], *scores])
    return {"sachs": table(["Method", "Edges", "Precision", "Recall", "F1"], rows)}


def held_out_tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure_held_out, solver, {"dataset": dataset, "p": p, "seed": seed}, dataset=dataset)
        for seed in seeds(arguments)
        for dataset, p, solvers in (HELD_OUT[:1] if arguments.quick else HELD_OUT)
        for solver in solvers
    ]


def measure_held_out(solver: str, dataset: str, p: int, seed: int) -> Record:
    rows = np.random.default_rng(seed).permutation(inputs.real_rows(dataset)[:, :p])
    training, held_out = np.split(rows, [int(TRAINING_SHARE * len(rows))])
    moments = inputs.second_moments(inputs.standardised(held_out, by=training))

    def score(precision: Floats) -> Record:
        gain = (float(np.trace(moments)) - judge.objective(precision, moments)) / 2
        if not np.isfinite(gain):
            return {"failure": "not positive definite"}
        return {"gain": gain, "n_edges": judge.count_edges(precision)}

    settings = {"refit": True} if solver == "huge_stars" else {}
    return estimate(solver, inputs.standardised(training), score, **settings)


def held_out_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    datasets = grouped(records, "dataset", "p")
    rows = [
        [label(solver), *(_held_out_cell(where(group, solver=solver)) for group in datasets.values())]
        for solver in distinct(records, "solver")
    ]
    header = ["Method", *(f"{dataset}, p = {p}" for dataset, p in datasets)]
    note = (
        f"Mean ± standard error over {len(distinct(records, 'seed'))} splits, with the mean number of edges."
    )
    return {"held-out": table(header, rows, note)}


def _held_out_cell(records: list[Record]) -> str:
    good = succeeded(records)
    failures = f"{len(records) - len(good)} of {len(records)} failed" if len(good) < len(records) else ""
    if not good:
        return failures or BLANK
    edges = f"{mean_of(column(good, 'n_edges')).value:,.0f}"
    return f"{mean_of(column(good, 'gain')).text(2)} ({'; '.join(filter(None, [edges, failures]))})"
