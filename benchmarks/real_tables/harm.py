"""Four checks of `adjust` auto that need no known graph."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
from scipy.stats import rankdata

import dcggm
from benchmarks.harness import inputs
from benchmarks.harness.markdown import table
from benchmarks.harness.records import grouped
from benchmarks.harness.tasks import Record, Task
from benchmarks.real_tables import corpus
from dcggm.network import Network

QUICK_TABLES = 2


def pairs(network: Network) -> set[frozenset[str]]:
    return {frozenset(edge[:2]) for edge in network.edges}


def f1(first: set[frozenset[str]], second: set[frozenset[str]]) -> float:
    return 2 * len(first & second) / (len(first) + len(second)) if first or second else 1.0


def sorting(name: str) -> Record:
    rows, random = corpus.numbers(name)
    order = np.lexsort(rows[:, random.choice(rows.shape[1], 3, replace=False)].T)
    score = f1(*(pairs(dcggm.select(own, adjust="auto")) for own in (rows, rows[order])))
    return {"value": score, "passed": score >= 0.85}


def noise(name: str) -> Record:
    rows, random = corpus.numbers(name)
    network = dcggm.select(random.permuted(rows, axis=0), adjust="auto")
    likeliest = max((edge.probability or 0.0 for edge in network.edges), default=0.0)
    return {"value": likeliest, "passed": likeliest <= 0.9}


def planted(name: str) -> Record:
    rows, random = corpus.numbers(name)
    truth, normal = inputs.simulate("er", rows.shape[1], len(rows), int(random.integers(1000)))
    for column, ranks in zip(rows.T, rankdata(normal, axis=0).T, strict=True):
        column[:] = np.nanquantile(column, (ranks - 0.5) / len(ranks), method="inverted_cdf")
    edges = {frozenset((f"x{i + 1}", f"x{j + 1}")) for i, j in np.argwhere(np.triu(truth, 1))}
    requests = ({"adjust": "auto"}, {"correlation": "pearson"}, {"correlation": "nonparanormal"})
    auto, *plain = (f1(pairs(dcggm.select(rows, **request)), edges) for request in requests)
    return {"value": auto - max(plain), "passed": auto >= max(plain) - 0.25}


def invented(name: str) -> Record:
    import pandas

    frame = corpus.usable(corpus.table(name)).rename(columns=str)
    network = dcggm.select(frame, adjust="auto")
    plain = (
        frame.reindex(columns=list(network.names))  # a node made of indicators has no order
        .apply(pandas.to_numeric, errors="coerce")
        .astype(float)
        .corr("spearman")
        .fillna(0)
        .to_numpy()
    )
    inverse = np.linalg.pinv(plain)
    partial = inverse / np.sqrt(np.abs(np.outer(inverse.diagonal(), inverse.diagonal())))
    unseen = np.maximum(np.abs(plain), np.abs(partial)) < 0.2
    largest = max(
        (abs(edge.partial_correlation) for edge in network.edges if edge.signed and unseen[edge.i, edge.j]),
        default=0.0,
    )
    return {"value": largest, "passed": largest <= 0.8}


CHECKS: dict[str, Callable[[str], Record]] = {
    check.__name__: check for check in (sorting, noise, planted, invented)
}


def measure(solver: str, check: str, name: str) -> Record:
    try:
        return CHECKS[check](name)
    except dcggm.InputError as error:
        return {"refusal": error.code}


def table_names(arguments: Namespace) -> list[str]:
    names = corpus.names() if inputs.have("corpus") else ["absent"]
    return names[: QUICK_TABLES if arguments.quick else None]


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_adjusted", {"check": check, "name": name}, "corpus")
        for check in CHECKS
        for name in table_names(arguments)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (check,), tried in grouped(records, "check").items():
        run = [record for record in tried if "refusal" not in record]
        failed = [f"`{record['name']}`" for record in run if not record["passed"]]
        passed = len(run) - len(failed)
        shares = [f"{passed} of {len(run)}", f"{passed / len(run):.3f}"]
        rows.append([check.title(), *shares, ", ".join(failed) or "–", len(tried) - len(run)])
    return {"harm": table(["Check", "Passed", "Share", "Failed on", "Tables refused"], rows)}
