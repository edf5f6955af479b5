"""`refit` averaged beside the default and the lasso: its weights' error, and its held-out likelihood."""

from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.evidence.pairs import PLAIN, partial_correlations
from benchmarks.harness import inputs
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, grouped, succeeded
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables import corpus

MODELS = {
    "The default": {},
    "`glasso`, `ebic`": {"method": "glasso", "criterion": "ebic"},
    "`glasso`, `cv`": {"method": "glasso", "criterion": "cv"},
    "Averaged": {"refit": "averaged"},
}
FOLDS = 5


def measure_weights(solver: str, graph: str, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    errors = {
        name: partial_correlations(dcggm.select(rows, **options).precision) - partial_correlations(truth)
        for name, options in MODELS.items()
    }
    return {name: float(np.sum(own**2) / (p * (p - 1))) for name, own in errors.items()}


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
    return {"averaged-weights": table(["Graph", "p", "n", *MODELS], rows, note)}


def measure_likelihood(solver: str, name: str) -> Record:
    rows, _ = corpus.numbers(name)
    fold, scores = np.arange(len(rows)) % FOLDS, {}
    try:
        for model in ("The default", "`glasso`, `cv`", "Averaged"):
            networks = [dcggm.select(rows[fold != own], **MODELS[model]) for own in range(FOLDS)]
            held_out = [dcggm.score(networks[own], rows[fold == own]).log_likelihood for own in range(FOLDS)]
            scores[model] = float(np.nanmean(np.concatenate(held_out)))
    except dcggm.InputError as error:
        return {"failure": error.code}
    return scores | {"collinear": any(own.diagnostics.shrinkage > 0 for own in networks)}


def likelihood_tasks(arguments: Namespace) -> list[Task]:
    names = corpus.names()[: 2 if arguments.quick else None] if inputs.have("corpus") else []
    return [Task(measure_likelihood, "dc_auto", {"name": name}, "corpus") for name in names]


def likelihood_report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    fitted, rows = succeeded(records), []
    kinds = {"All": (True, False), "Singular or nearly so": (True,), "The others": (False,)}
    for title, kind in kinds.items():
        for model in (
            ("The default", "Averaged") if (own := [r for r in fitted if r["collinear"] in kind]) else ()
        ):
            gains = np.subtract(column(own, model), column(own, "`glasso`, `cv`"))
            shares = (f"{np.mean(gains >= -slack):.2f}" for slack in (0, 0.02))
            rows.append(
                [title, len(own), model, *shares, *(f"{q:+.3f}" for q in np.percentile(gains, [10, 50, 90]))]
            )
    header = ["Tables", "Count", "Model", "As good", "Within 0.02", "Gain: 10%", "Median", "90%"]
    note = f"{len(records) - len(fitted)} more were refused, as when a column is constant in a fold."
    return {"averaged-likelihood": table(header, rows, note)}
