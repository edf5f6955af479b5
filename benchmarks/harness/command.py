"""The command line that the benchmarks share."""

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import inputs, machine, markdown
from benchmarks.harness.tasks import Cache, Record, Task, fill
from benchmarks.solvers.catalogue import SOLVERS, installed

DOCS = inputs.ROOT / "docs"
# No default was tuned on seeds from here on, so published figures use them and quick runs do not.
FIRST_FRESH_SEED = 1000


@dataclass(frozen=True)
class Part:
    """A group of measurements, and the named Markdown blocks that report them on one docs page."""

    page: str
    tasks: Callable[[Namespace], list[Task]]
    report: Callable[[list[Record], Namespace], dict[str, str]]
    timed: bool = False


def make_parser(name: str, description: str | None, parts: Mapping[str, Part]) -> ArgumentParser:
    parser = ArgumentParser(f"python -m benchmarks.{name}", description=description)
    groups = ["ours", "peers", *SOLVERS]
    add = parser.add_argument
    add("--parts", nargs="+", choices=list(parts), default=list(parts), help="default: all")
    add("--only", nargs="*", choices=groups, metavar="SOLVER", help="measure only these; none just reports")
    add("--redo", nargs="+", choices=groups, metavar="SOLVER", default=[], help="drop their records first")
    add("--minutes", type=float, default=math.inf, help="start no measurement after this long")
    add("--runs", type=Path, default=inputs.ROOT / "benchmarks" / "runs", help="where records are kept")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="tiny inputs, to see that the command works")
    mode.add_argument("--publish", action="store_true", help="rewrite the tables and figures under docs/")
    parser.epilog = f"SOLVER is one of: {', '.join(groups)}."
    parser.set_defaults(command=name, jobs=1, largest=math.inf)
    return parser


def add_repeat_options(parser: ArgumentParser, repeats: int) -> None:
    add = parser.add_argument
    add("--repeats", type=_positive, help=f"seeds per setting (default {repeats}, or 1 with --quick)")
    add("--first-seed", type=int, help=f"default {FIRST_FRESH_SEED}, or 0 with --quick")
    add("--jobs", type=_positive, default=1, help="processes, for the parts that measure no time")
    add("--largest", type=int, default=math.inf, metavar="P", help="measure nothing with more variables")
    parser.set_defaults(usual_repeats=repeats)


def seeds(arguments: Namespace) -> range:
    first, repeats = (0, 1) if arguments.quick else (FIRST_FRESH_SEED, arguments.usual_repeats)
    first = first if arguments.first_seed is None else arguments.first_seed
    return range(first, first + (arguments.repeats or repeats))


def run_directory(arguments: Namespace) -> Path:
    return Path(arguments.runs, "quick" if arguments.quick else "", arguments.command)


def run(parts: Mapping[str, Part], arguments: Namespace) -> None:
    """Measure what is missing, then print each part's report from all that is on record."""
    deadline = time.time() + 60 * arguments.minutes
    if not arguments.quick and (absent := [name for name in inputs.FILES if not inputs.have(name)]):
        _warn(f"Skipping {', '.join(absent)}: not in {inputs.data_directory()}. Set DCGGM_BENCHMARK_DATA.")
    for name in arguments.parts:
        part, cache = parts[name], Cache(run_directory(arguments) / name)
        tasks = part.tasks(arguments)
        chosen = _runnable(tasks, arguments)
        for task in chosen:
            if _among(task.solver, arguments.redo):
                cache.forget(task)
        fill(cache, chosen, jobs=1 if part.timed else arguments.jobs, deadline=deadline)
        records = [record for task in tasks if (record := cache.load(task))]
        if len(records) < len(tasks):
            _warn(f"{name}: {len(tasks) - len(records)} of {len(tasks)} measurements are not made yet.")
        if records:
            _report(part, records, arguments)


def _runnable(tasks: Sequence[Task], arguments: Namespace) -> list[Task]:
    solvers = {task.solver for task in tasks if arguments.only is None or _among(task.solver, arguments.only)}
    absent = {solver for solver in solvers if not installed(solver)}
    if absent:
        _warn(f"Skipping {', '.join(sorted(absent))}: not installed. See benchmarks/requirements.txt.")
    return [t for t in tasks if t.solver in solvers - absent and t.case.get("p", 0) <= arguments.largest]


def _report(part: Part, records: list[Record], arguments: Namespace) -> None:
    blocks = part.report(records, arguments)
    for name, block in blocks.items():
        print(f"## {name}\n\n{block}\n", flush=True)
    if arguments.publish:
        markdown.publish(DOCS / part.page, {**blocks, "machine": machine.describe()})


def _among(solver: str, names: Sequence[str]) -> bool:
    return solver in names or ("ours" if SOLVERS[solver].ours else "peers") in names


def _positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def _warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
