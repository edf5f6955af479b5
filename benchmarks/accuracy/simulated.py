"""F1 on the three families of simulated graphs."""

import statistics
from argparse import Namespace
from functools import partial

from benchmarks.accuracy.contenders import OURS, PEERS, estimate
from benchmarks.harness import inputs, judge
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import Mean, column, distinct, grouped, mean_of, where, whole_repeats
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.catalogue import label
from dcggm.synthetic import Graph

FAMILIES = {"chain": ("chain",), "random": ("random",), "connected": ("band", "er", "sf", "grid")}
CONNECTED = [(graph, 100, n) for graph in FAMILIES["connected"] for n in (100, 400)]
SETTINGS = [(graph, p, n) for graph in inputs.PAPER_GRAPHS for p, n in inputs.PAPER_SIZES] + CONNECTED
PEER_SIZES = [(50, 25), (50, 100), (100, 100), (100, 200)]
PEER_SETTINGS = [(graph, p, n) for graph in inputs.PAPER_GRAPHS for p, n in PEER_SIZES] + CONNECTED
RIVALS, PEER_SEEDS = (*PEERS, "bdgraph_mpl"), 2
HEADLINE = {
    "dc_auto": "dcggm, default",
    "bdgraph_mpl": "BDgraph `bdgraph.mpl`",
    "huge_stars": "huge, neighbourhood selection with StARS",
    "qgraph_ebic": "qgraph `EBICglasso`",
    "sklearn_cv": "scikit-learn `GraphicalLassoCV`",
}
QUICK_SETTINGS = [("chain", 25, 60), ("random", 25, 60), ("grid", 16, 60)]


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, solver, {"graph": graph, "p": p, "n": n, "seed": seed})
        for seed in seeds(arguments)
        for graph, p, n in (QUICK_SETTINGS if arguments.quick else SETTINGS)
        for solver in (*OURS, *RIVALS)
        if solver in OURS or arguments.quick or (graph, p, n) in PEER_SETTINGS
        if solver in OURS or seed in seeds(arguments)[:PEER_SEEDS]
    ]


def measure(solver: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    # The paper works in the data's own units; scikit-learn does far better on standardised columns.
    given = inputs.standardised(rows) if solver == "sklearn_cv" else rows
    return {"f1": 0.0} | estimate(solver, given, partial(judge.recovery, truth=truth))


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    return {
        "f1-families": _families([record for record in records if record["solver"] in OURS]),
        "f1-peers": _peers(_common(records)),
        "f1-headline": _headline(_common(records)),
        "f1-settings": _settings(whole_repeats(records)),
    }


def _families(records: list[Record]) -> str:
    rows = []
    for (solver,), own in grouped(records, "solver").items():
        means = (_family_mean(own, family) for family in FAMILIES)
        rows.append([label(solver), *(mean.text() if mean else BLANK for mean in means)])
    return table(["Request", *FAMILIES], rows, _extent(records))


def _peers(records: list[Record]) -> str:
    solvers = distinct(records, "solver")
    means = {s: [_family_mean(where(records, solver=s), family) for family in FAMILIES] for s in solvers}
    best = [
        max((mean.value for mean in family if mean), default=0)
        for family in zip(*means.values(), strict=True)
    ]
    rows = [
        [label(s), *map(_cell, means[s], best), sum("failure" in r for r in where(records, solver=s))]
        for s in solvers
    ]
    return table(["Method", *FAMILIES, "Failed runs"], rows, _extent(records))


def _headline(records: list[Record]) -> str:
    rows = []
    for solver, title in HEADLINE.items():
        means = (_family_mean(where(records, solver=solver), family) for family in FAMILIES)
        rows.append([title, *(f"{mean.value:.2f}" if mean else BLANK for mean in means)])
    return table(["", "Chains", "Random graphs", "Connected graphs"], rows)


def _settings(records: list[Record]) -> str:
    solvers = distinct(records, "solver")
    rows = []
    for setting, group in grouped(records, "graph", "p", "n").items():
        means = {solver: mean_of(column(runs, "f1")) for (solver,), runs in grouped(group, "solver").items()}
        best = max(mean.value for mean in means.values())
        cells = [_cell(means.get(solver), best, 2) for solver in solvers]
        rows.append([*setting, len(distinct(group, "seed")), *cells, _loss(means)])
    return table(["Graph", "p", "n", "Seeds", *map(label, solvers), "Default behind the best peer by"], rows)


def _loss(means: dict[str, Mean]) -> str:
    rival = max((mean.value for solver, mean in means.items() if solver in RIVALS), default=None)
    if rival is None or "dc_auto" not in means:
        return BLANK
    return f"**{rival - means['dc_auto'].value:.3f}**" if rival > means["dc_auto"].value else "not behind"


def _common(records: list[Record]) -> list[Record]:
    """Only the data sets on which every solver has been run."""
    n_solvers = len(distinct(records, "solver"))
    groups = grouped(records, "graph", "p", "n", "seed").values()
    return [record for group in groups if len(group) == n_solvers for record in group]


def _family_mean(records: list[Record], family: str) -> Mean | None:
    """The settings are fixed, so only the spread between seeds within each counts as error."""
    members = [record for record in records if record["graph"] in FAMILIES[family]]
    means = [mean_of(column(group, "f1")) for group in grouped(members, "graph", "p", "n").values()]
    if not means:
        return None
    errors = [mean.standard_error for mean in means if mean.standard_error is not None]
    error = sum(e**2 for e in errors) ** 0.5 / len(means) if len(errors) == len(means) else None
    return Mean(statistics.fmean(mean.value for mean in means), error)


def _cell(mean: Mean | None, best: float, digits: int = 3) -> str:
    if mean is None:
        return BLANK
    return f"**{mean.text(digits)}**" if mean.value == best else mean.text(digits)


def _extent(records: list[Record]) -> str:
    if not records:
        return "Not measured yet."
    used = column(records, "seed")
    n_settings, n_sets = (
        len(grouped(records, "graph", "p", "n")),
        len(grouped(records, "graph", "p", "n", "seed")),
    )
    extent = f"{n_sets} data sets in {n_settings} settings, seeds {min(used)} to {max(used)}"
    return f"Mean F1 ± standard error: {extent}."
