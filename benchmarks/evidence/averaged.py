"""`refit` averaged beside the default and the lasso: its weights' error, and its held-out likelihood."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.evidence.pairs import PLAIN
from benchmarks.harness import inputs
from benchmarks.harness.command import seeds
from benchmarks.harness.judge import partial_correlation_error
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped, succeeded
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables import corpus
from benchmarks.solvers.catalogue import label

MODELS = {
    "dc_auto": {},
    "glasso_ebic": {"method": "glasso", "criterion": "ebic"},
    "glasso_cv": {"method": "glasso", "criterion": "cv"},
    "dc_averaged": {"refit": "averaged"},
}
FOLDS = 5


def measure_weights(solver: str, graph: str, p: int, n: int, seed: int) -> Record:
    """Each model's mean squared error in the partial correlations."""
    truth, rows = inputs.simulate(graph, p, n, seed)
    return {
        name: partial_correlation_error(dcggm.select(rows, **options).precision, truth) ** 2
        for name, options in MODELS.items()
    }


def weight_tasks(arguments: Namespace) -> list[Task]:
    settings = [*PLAIN, ("grid", 49, 100), ("band", 40, 100), ("chain", 50, 100), ("random", 50, 100)]
    return [
        Task(measure_weights, "dc_auto", {"graph": graph, "p": p, "n": n, "seed": seed})
        for graph, p, n in (settings[-6:-5] if arguments.quick else settings)
        for seed in seeds(arguments)
    ]


def weight_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = [
        [*setting, *(f"{np.sqrt(np.mean(column(group, name))):.4f}" for name in MODELS)]
        for setting, group in grouped(records, "graph", "p", "n").items()
    ]
    note = f"Over {len(grouped(records, 'seed'))} data sets."
    return {"averaged-weights": table(["Graph", "p", "n", *map(label, MODELS)], rows, note)}


def measure_likelihood(solver: str, name: str) -> Record:
    rows, _ = corpus.numbers(name)
    fold = np.arange(len(rows)) % FOLDS
    try:
        networks = [dcggm.select(rows[fold != own], **MODELS[solver]) for own in range(FOLDS)]
    except dcggm.InputError as error:
        return {"failure": error.code}
    held_out = np.concatenate(
        [dcggm.score(networks[own], rows[fold == own]).log_likelihood for own in range(FOLDS)]
    )
    return {
        "score": float(np.nanmean(held_out)),
        "shrunk": any(own.diagnostics.shrinkage > 0 for own in networks),
    }


def likelihood_tasks(arguments: Namespace) -> list[Task]:
    names = corpus.names()[: 2 if arguments.quick else None] if inputs.have("corpus") else []
    solvers = ("dc_auto", "glasso_cv", "dc_averaged")
    return [
        Task(measure_likelihood, solver, {"name": name}, "corpus") for name in names for solver in solvers
    ]


def likelihood_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    tables = [{own["solver"]: own for own in group} for group in grouped(succeeded(records), "name").values()]
    fitted, rows = [own for own in tables if len(own) == 3], []
    for title, kinds in (
        ("All", (True, False)),
        ("Singular or nearly so", (True,)),
        ("The others", (False,)),
    ):
        chosen = [own for own in fitted if own["dc_averaged"]["shrunk"] in kinds]
        for solver in ("dc_auto", "dc_averaged") if chosen else ():
            gains = np.array([own[solver]["score"] - own["glasso_cv"]["score"] for own in chosen])
            shares = (f"{np.mean(gains >= -slack):.2f}" for slack in (0, 0.02))
            quantiles = (f"{own:+.3f}" for own in np.percentile(gains, [10, 50, 90]))
            rows.append([title, len(chosen), label(solver), *shares, *quantiles])
    header = ["Tables", "Count", "Model", "As good", "Within 0.02", "Gain: 10%", "Median", "90%"]
    note = (
        f"{len(grouped(records, 'name')) - len(fitted)} more were refused, since a column was constant in a "
        "fold."
    )
    return {"averaged-likelihood": table(header, rows, note)}
