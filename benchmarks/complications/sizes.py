"""`adjust` auto on each recipe at other sizes and strengths."""

from argparse import Namespace

from benchmarks.complications import design
from benchmarks.complications.recipes import RECIPES
from benchmarks.harness.markdown import BLANK, table
from benchmarks.harness.records import column, distinct, grouped, mean_of, where
from benchmarks.harness.tasks import Record, Task

# p, n and the strength.
SETTINGS = [(20, 300, 1.0), (30, 2000, 1.0), (100, 400, 1.0), (30, 600, 0.6), (30, 600, 1.5)]
QUICK_SETTINGS = [(8, 100, 1.5)]


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(design.measure, "dc_adjusted", {"recipe": recipe, "p": p, "n": n, "strength": strength} | draw)
        for draw in design.graphs_in_turn(arguments)
        for p, n, strength in (QUICK_SETTINGS if arguments.quick else SETTINGS)
        for recipe in (design.CLEAN, *RECIPES)
    ]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    settings = grouped(records, "p", "n", "strength")
    rows = [
        [design.title(recipe), *(_cell(where(group, recipe=recipe)) for group in settings.values())]
        for recipe in distinct(records, "recipe")
    ]
    header = ["Recipe", *(f"p = {p}, n = {n:,}, strength {strength:g}" for p, n, strength in settings)]
    return {"sizes": table(header, rows, f"Mean F1 over {len(distinct(records, 'seed'))} data sets.")}


def _cell(records: list[Record]) -> str:
    return f"{mean_of(column(records, 'f1')).value:.2f}" if records else BLANK
