"""F1 on each recipe, with and without `adjust` auto, and beside the peers."""

from argparse import Namespace
from collections import Counter

from benchmarks.complications import design, peers
from benchmarks.complications.recipes import RECIPES
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, grouped, mean_of, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers.catalogue import label

OURS = {"dc_auto": "No adjustment", "dc_adjusted": label("dc_adjusted")}
# The peers are slow.
PEER_SEEDS = 1


def tasks(arguments: Namespace) -> list[Task]:
    cases = [
        {"recipe": recipe} | design.size(arguments) | draw
        for draw in design.every_graph(arguments)
        for recipe in (design.CLEAN, *RECIPES)
    ]
    return [Task(design.measure, solver, case) for case in cases for solver in OURS] + [
        Task(peers.measure, solver, case)
        for case in cases
        for solver in peers.SETTINGS
        if case["seed"] in seeds(arguments)[:PEER_SEEDS] and peers.applies(solver, case["recipe"])
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    shared = [record for record in records if record["seed"] in seeds(arguments)[:PEER_SEEDS]]
    return {"recipes": _ours(records), "recipes-peers": _peers(shared)}


def _ours(records: list[Record]) -> str:
    rows = []
    for (recipe,), group in grouped(records, "recipe").items():
        scores = [column(where(group, solver=solver), "f1") for solver in OURS]
        cells = [mean_of(own).text() if own else BLANK for own in scores]
        rows.append([design.title(recipe), *cells, _chosen(where(group, solver="dc_adjusted"))])
    note = f"Mean F1 ± standard error over {len(grouped(records, 'graph', 'seed'))} data sets."
    return table(["Recipe", *OURS.values(), "Adjustments made, and in how many runs"], rows, note)


def _chosen(records: list[Record]) -> str:
    counts = Counter(code for record in records for code in dict.fromkeys(record["adjustments"]))
    return ", ".join(f"`{code}` {count}" for code, count in counts.most_common()) or BLANK


def _peers(records: list[Record]) -> str:
    rows = [
        [design.title(recipe), *(_cell(where(group, solver=solver)) for solver in (*OURS, *peers.SETTINGS))]
        for (recipe,), group in grouped(records, "recipe").items()
    ]
    names = ["BDgraph, treated by hand" if name == peers.BY_HAND else label(name) for name in peers.SETTINGS]
    note = f"Mean F1 over {len(grouped(records, 'graph', 'seed'))} data sets, with each peer's best setting."
    return table(["Recipe", *OURS.values(), *names], rows, note)


def _cell(records: list[Record]) -> str:
    if not records:
        return BLANK
    if records[0]["solver"] in OURS:
        return f"{mean_of(column(records, 'f1')).value:.2f}"
    return peers.best_cell(records)
