"""How often the checks speak up: on each recipe, and on clean data."""

from argparse import Namespace
from collections import Counter
from statistics import fmean

from benchmarks.complications import design
from benchmarks.complications.recipes import RECIPES, simulate
from benchmarks.harness import inputs, judge
from benchmarks.harness.command import seeds
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, distinct, grouped, where
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers import ours
from dcggm.driver.auto_adjust import diagnose_sample
from dcggm.options import Options
from dcggm.synthetic import Graph
from dcggm.table.sample import Sample, make_sample

VARIABLES = dict.fromkeys(("chain", "random", "band", "er", "sf", "grid"), 49) | {"dense": 20}
# Data sets for each seed: of each recipe on each graph, and of clean rows by their number.
TRIALS, CLEAN_TRIALS = 4, {50: 5, 200: 5, 1000: 5, 10_000: 2, 100_000: 1}
SEEDS_APART = 100


def tasks(arguments: Namespace) -> list[Task]:
    complicated = [
        {"recipe": recipe} | design.size(arguments) | draw | {"seed": SEEDS_APART * draw["seed"] + trial}
        for draw in design.every_graph(arguments)
        for trial in range(1 if arguments.quick else TRIALS)
        for recipe in RECIPES
    ]
    clean = [
        {"graph": graph, "p": p, "n": n, "seed": SEEDS_APART * seed + trial}
        for seed in seeds(arguments)
        for graph, p in VARIABLES.items()
        for n, trials in ({50: 1} if arguments.quick else CLEAN_TRIALS).items()
        for trial in range(trials)
    ]
    return [Task(measure, "checks", case) for case in complicated] + [
        Task(measure_clean, "checks", case) for case in clean
    ]


def measure(solver: str, recipe: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    _, rows, labels = simulate([recipe], graph, p, n, seed)
    return {"warnings": _warnings(make_sample(rows, labels=labels or None))}


def measure_clean(solver: str, graph: Graph, p: int, n: int, seed: int) -> Record:
    truth, rows = inputs.simulate(graph, p, n, seed)
    sample = make_sample(rows)
    adjusted, change = bool(diagnose_sample(sample, Options(criterion="auto", adjust="auto")).reasons), 0.0
    if adjusted:  # or else the two selections are the same one
        after, before = (ours.solve(name, rows).precision for name in ("dc_adjusted", "dc_auto"))
        change = judge.recovery(after, truth)["f1"] - judge.recovery(before, truth)["f1"]
    return {"recipe": design.CLEAN, "warnings": _warnings(sample), "adjusted": adjusted, "change": change}


def _warnings(sample: Sample) -> list[str]:
    return sorted({notice.code for notice in diagnose_sample(sample, Options(criterion="auto")).warnings})


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    return {
        "warnings": _fired([record for record in records if record["recipe"] != design.CLEAN]),
        "false-alarms": _false_alarms(where(records, recipe=design.CLEAN)),
    }


def _fired(records: list[Record]) -> str:
    rows = []
    for (recipe,), group in grouped(records, "recipe").items():
        code = RECIPES[recipe].warning
        share = fmean(code in record["warnings"] for record in group)
        rows.append([design.title(recipe), f"`{code}`", len(group), f"{share:.2f}", _counted(group, code)])
    return table(["Recipe", "Its warning", "Runs", "Share with it", "Other warnings, in how many"], rows)


def _false_alarms(records: list[Record]) -> str:
    sizes = distinct(records, "n")
    families = {graph: group for (graph,), group in grouped(records, "graph").items()}
    rows = [
        [name, *(_warned(where(group, n=n)) for n in sizes), *_summary(group)]
        for name, group in (families | ({"All": records} if records else {})).items()
    ]
    header = ["Graph", *(f"n = {n:,}" for n in sizes), "Share warned", "Warnings", "Runs adjusted"]
    return table([*header, "Mean change of F1"], rows, "Under each n, the runs with any warning.")


def _warned(records: list[Record]) -> str:
    return f"{sum(map(bool, column(records, 'warnings')))} of {len(records)}"


def _summary(records: list[Record]) -> list[object]:
    share, change = fmean(map(bool, column(records, "warnings"))), fmean(column(records, "change"))
    return [f"{share:.3f}", _counted(records), sum(column(records, "adjusted")), f"{change:+.4f}"]


def _counted(records: list[Record], but: str | None = None) -> str:
    counts = Counter(code for record in records for code in record["warnings"] if code != but)
    return ", ".join(f"`{code}` {count}" for code, count in counts.most_common()) or BLANK
