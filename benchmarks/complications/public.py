"""`adjust` auto on public data whose answer is partly known, and on random walks."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from statistics import fmean
from typing import NamedTuple

import numpy as np

import dcggm
from benchmarks.complications.single import OURS
from benchmarks.harness import inputs, judge
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers import ours
from benchmarks.solvers.catalogue import label
from dcggm.network import Network
from dcggm.options import Options
from dcggm.options.adjusting import Adjusting

STRONGEST = 100
WALKS, STEPS = 30, 500
RECORDINGS = 20
ITEMS_PER_TRAIT = 5
TRAINING_DAYS = 1000
CHOSEN = [field.name for field in fields(Adjusting) if field.name != "adjust"] + ["correlation"]


def _stocks(solver: str, data: str) -> Record:
    network = ours.solve(solver, inputs.stock_prices() if data == "prices" else inputs.real_rows("stocks"))
    sectors = inputs.stock_sectors()
    return _scored(network, sum(sectors[edge.i] == sectors[edge.j] for edge in network.edges[:STRONGEST]))


def _walks(solver: str, data: str, seed: int) -> Record:
    network = ours.solve(solver, np.random.default_rng(seed).standard_normal((STEPS, WALKS)).cumsum(axis=0))
    return _scored(network, network.n_edges)


def _fmri(solver: str, data: str, recording: int) -> Record:
    rows = inputs.real_rows("fmri")
    network = ours.solve(solver, rows[rows[:, 0] == recording, 1:])
    return _scored(network, judge.recovery(network.precision, inputs.known_graph("fmri"))["f1"])


def _bfi(solver: str, data: str) -> Record:
    network = ours.solve(solver, inputs.real_rows("bfi"))
    return _scored(network, sum(e.i // ITEMS_PER_TRAIT == e.j // ITEMS_PER_TRAIT for e in network.edges))


def _scored(network: Network, score: float) -> Record:
    return {"score": score, "n_edges": network.n_edges, "chosen": _chosen(network)}


def _chosen(network: Network) -> Record:
    """The adjustments as options, without those left at their defaults."""
    values = {name: getattr(network.settings, name) for name in CHOSEN}
    return {name: value for name, value in values.items() if value != getattr(Options, name)}


class Study(NamedTuple):
    title: str
    score: str
    spec: str
    measure: Callable[..., Record]
    dataset: str | None


WITHIN_SECTOR = f"Of the {STRONGEST} strongest edges, those within a sector"
STUDIES = {
    "returns": Study("Stock returns", WITHIN_SECTOR, ".0f", _stocks, "stocks"),
    "prices": Study("Stock prices", WITHIN_SECTOR, ".0f", _stocks, "stocks"),
    "walks": Study(f"{WALKS} independent walks", "Mean number of edges", ".1f", _walks, None),
    "fmri": Study("fMRI, one recording at a time", "Mean F1", ".3f", _fmri, "fmri"),
    "bfi": Study("bfi", "Edges among the 50 pairs within a trait", ".0f", _bfi, "bfi"),
}


def tasks(arguments: Namespace) -> list[Task]:
    cases: list[Record] = [{"data": "walks", "seed": seed} for seed in seeds(arguments)]
    held_out = []
    if not arguments.quick:
        recordings = [{"data": "fmri", "recording": number + 1} for number in range(RECORDINGS)]
        cases = [{"data": "returns"}, {"data": "prices"}, *cases, *recordings, {"data": "bfi"}]
        held_out = [Task(measure_held_out, "dc_adjusted", {"data": "held_out"}, "stocks")]
    return [
        Task(STUDIES[case["data"]].measure, solver, case, STUDIES[case["data"]].dataset)
        for case in cases
        for solver in OURS
        # Untreated prices give tens of thousands of edges. `benchmarks.speed --parts default` runs them.
        if (case["data"], solver) != ("prices", "dc_auto")
    ] + held_out


def measure_held_out(solver: str, data: str) -> Record:
    training, held_out = np.split(inputs.real_rows("stocks"), [TRAINING_DAYS])
    network = ours.solve(solver, training)
    chosen = _chosen(network)
    models = {
        "No edges": dcggm.fit(training, max_edges=0, **chosen),
        label("dc_auto"): network,
        label("glasso_cv"): ours.solve("glasso_cv", training, **chosen),
    }
    scores = [
        [name, model.n_edges, float(np.nanmean(dcggm.score(model, held_out).log_likelihood))]
        for name, model in models.items()
    ]
    return {"chosen": chosen, "models": scores}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for (data,), group in grouped(records, "data").items():
        if study := STUDIES.get(data):
            cells = (_cell(where(group, solver=solver), study) for solver in OURS)
            rows.append([study.title, study.score, *cells, _spelt(where(group, solver="dc_adjusted"))])
    note = "In brackets, the mean number of edges in all, and the number of runs that made each choice."
    blocks = {"public": table(["Data", "Score", *OURS.values(), "What it chose"], rows, note)}
    held_out = where(records, data="held_out")
    return blocks | ({"held-out-stocks": _held_out(held_out[0])} if held_out else {})


def _cell(records: list[Record], study: Study) -> str:
    if not records:
        return BLANK
    return f"{fmean(column(records, 'score')):{study.spec}} ({fmean(column(records, 'n_edges')):,.0f})"


def _spelt(records: list[Record]) -> str:
    choices = [", ".join(f"`{k}` {v}" for k, v in chosen.items()) for chosen in column(records, "chosen")]
    counts = {choice or "nothing": choices.count(choice) for choice in choices}
    return "; ".join(name if len(choices) == 1 else f"{name} ({count})" for name, count in counts.items())


def _held_out(record: Record) -> str:
    (*_, baseline), *_, (*_, lasso) = record["models"]
    rows = [
        [name, f"{edges:,}", f"{score - baseline:.2f}", f"{(score - baseline) / (lasso - baseline):.2f}"]
        for name, edges, score in record["models"][1:]
    ]
    header = ["Method", "Edges", "Gain over no edges, nats a day", "Share of the graphical lasso's gain"]
    return table(header, rows, f"Adjustments of all three models: {_spelt([record])}.")
