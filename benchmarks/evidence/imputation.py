"""Imputation of public tables, beside scikit-learn's."""

import time
import warnings
from argparse import Namespace

import numpy as np

import dcggm
from benchmarks.harness import inputs
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, succeeded
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables import corpus

MASKED = 0.15
PEER = "`IterativeImputer`"
OURS = {
    "`impute`": {},
    "`impute`, averaged": {"refit": "averaged"},
    "`impute`, averaged, `nonparanormal`": {"refit": "averaged", "correlation": "nonparanormal"},
}
MEANS = "The columns' means"


def measure(solver: str, name: str) -> Record:
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer

    rows, random = corpus.numbers(name)
    rows = (rows - np.nanmean(rows, axis=0)) / np.nanstd(rows, axis=0)
    masked = (random.random(rows.shape) < MASKED) & ~np.isnan(rows)
    gappy, record = np.where(masked, np.nan, rows), {}
    for model in (*OURS, PEER, MEANS):
        started, covered = time.perf_counter(), None
        with warnings.catch_warnings(action="ignore"):
            if model in OURS:
                try:
                    found = dcggm.predict(dcggm.select(gappy, **OURS[model]), gappy)
                except dcggm.InputError as error:
                    return {"failure": error.code}
                filled = found.values
                covered = float(((found.lower - 1e-9 <= rows) & (rows <= found.upper + 1e-9))[masked].mean())
            elif model == PEER:
                filled = IterativeImputer(random_state=0).fit_transform(gappy)
            else:
                filled = np.nanmean(gappy, axis=0)
        record[model] = [
            float(np.sqrt(np.mean((filled - rows)[masked] ** 2))),
            time.perf_counter() - started,
            covered,
        ]
    return record


def tasks(arguments: Namespace) -> list[Task]:
    names = corpus.names()[: 2 if arguments.quick else None] if inputs.have("corpus") else []
    return [Task(measure, "sklearn_imputer", {"name": name}, "corpus") for name in names]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    fitted, rows = succeeded(records), []
    peer_errors, peer_seconds, _ = np.array(column(fitted, PEER), float).T
    for model in (MEANS, PEER, *OURS):
        errors, seconds, covered = np.array(column(fitted, model), float).T
        own = [
            f"{np.mean(errors <= peer_errors):.2f}",
            f"{np.median(seconds / peer_seconds):.1f}",
            f"{np.median(covered):.3f}",
        ]
        rows.append(
            [
                model,
                f"{np.median(errors):.3f}",
                f"{errors.mean():.3f}",
                *(own if model in OURS else [BLANK] * 3),
            ]
        )
    header = [
        "Imputer",
        "Median error",
        "Mean error",
        "As good as the peer",
        "Time over the peer's",
        "Covered",
    ]
    return {
        "imputation": table(
            header, rows, f"On {len(fitted)} tables. {len(records) - len(fitted)} more were refused."
        )
    }
