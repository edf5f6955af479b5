"""`adjust` auto on two recipes at once."""

from argparse import Namespace
from itertools import combinations
from statistics import fmean

from benchmarks.complications import design
from benchmarks.complications.recipes import RECIPES
from benchmarks.harness.markdown import table
from benchmarks.harness.records import column, distinct, grouped
from benchmarks.harness.tasks import Record, Task

# A value is measured in one way only, counts and answers do not wander, and a count cannot be negative.
SENSELESS = {
    *combinations(("skew", "ordinal", "counts"), 2),
    ("levels", "ordinal"),
    ("levels", "counts"),
    ("counts", "wild_cells"),
}
PAIRS = [pair for pair in combinations(RECIPES, 2) if pair not in SENSELESS]
GOOD = 0.85


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(design.measure, "dc_adjusted", {"recipe": "+".join(pair)} | design.size(arguments) | draw)
        for draw in design.graphs_in_turn(arguments)
        for pair in (PAIRS[:2] if arguments.quick else PAIRS)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    scores = {recipe: column(group, "f1") for (recipe,), group in grouped(records, "recipe").items()}
    means = [fmean(own) for own in scores.values()]
    good = sum(mean >= GOOD for mean in means)
    summary = [len(means), f"{fmean(means):.3f}", f"{good} ({good / len(means):.2f})"]
    rows = [[design.title(recipe), f"{fmean(own):.2f}", f"{min(own):.2f}"] for recipe, own in scores.items()]
    note = f"Over {len(distinct(records, 'seed'))} data sets each."
    return {
        "pairs": table(["Pairs", "Mean F1", f"Pairs at {GOOD} or more, and their share"], [summary]),
        "each-pair": table(["Pair", "Mean F1", "Lowest"], rows, note),
    }
