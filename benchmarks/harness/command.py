"""The command line that the benchmarks share."""

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.harness import inputs, markdown
from benchmarks.harness.records import distinct
from benchmarks.harness.tasks import Cache, Record, Task, fill
from benchmarks.solvers.catalogue import SOLVERS, installed

DOCS = inputs.ROOT / "docs"
RESULTS = inputs.ROOT / "benchmarks" / "results"
# No default was tuned on seeds from here on, so published figures use them and quick runs do not.
FIRST_FRESH_SEED = 1000
MACHINE_HEADER = ("Part", "Hardware", "Versions")


@dataclass(frozen=True)
class Part:
    """A group of measurements, and the named Markdown blocks that report them on a page of `RESULTS`."""

    page: str
    tasks: Callable[[Namespace], list[Task]]
    report: Callable[[list[Record], Namespace], dict[str, str]]
    timed: bool = False
    in_docs: Mapping[str, str] = field(default_factory=dict)
    """The blocks that stand in the manual instead, each with its page of `DOCS`."""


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
    mode.add_argument("--publish", action="store_true", help="rewrite the published tables and figures")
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
    refusals = []
    for name in arguments.parts:
        part, cache = parts[name], Cache(run_directory(arguments) / name)
        tasks = part.tasks(arguments)
        chosen = _runnable(tasks, arguments)
        for task in chosen:
            if _among(task.solver, arguments.redo) and task.kept_with not in arguments.parts:
                cache.forget(task)
        fill(cache, chosen, jobs=1 if part.timed else arguments.jobs, deadline=deadline)
        records = [record for task in tasks if (record := cache.load(task))]
        if len(records) < len(tasks):
            _warn(f"{name}: {len(tasks) - len(records)} of {len(tasks)} measurements are not made yet.")
        publish = arguments.publish
        if publish and (reason := _why_not_publish(part, tasks, cache, records)):
            refusals.append(f"{name} is not published, and its tables stay as they are: {reason}")
            publish = False
        if records:
            # A report that draws figures reads `publish` to see where they go.
            _report(name, part, records, Namespace(**vars(arguments) | {"publish": publish}))
    if refusals:
        sys.exit("\n".join(refusals))


def machine_row(name: str, records: Sequence[Record]) -> list[str]:
    """From the records, since the machine that publishes need not have what measured them."""
    found: dict[str, set[str]] = {}
    for record in records:
        for package, version in record["versions"].items():
            found.setdefault(package, set()).add(version)
    versions = (f"{package} {' and '.join(sorted(used))}" for package, used in found.items())
    return [f"`{name}`", "; ".join(distinct(records, "hardware")), ", ".join(versions)]


def _runnable(tasks: Sequence[Task], arguments: Namespace) -> list[Task]:
    wanted = [
        task
        for task in tasks
        if arguments.only is None or _among(task.solver, arguments.only)
        if task.case.get("p", 0) <= arguments.largest
    ]
    if solvers := sorted(solver for solver in {task.solver for task in wanted} if not installed(solver)):
        _warn(f"Skipping {', '.join(solvers)}: not installed. See benchmarks/README.md.")
    if data := sorted(name for name in {task.dataset for task in wanted} if name and not inputs.have(name)):
        _warn(f"Skipping {', '.join(data)}: not in {inputs.data_directory()}. Set DCGGM_BENCHMARK_DATA.")
    return [task for task in wanted if task.solver not in solvers and task.dataset not in data]


def _why_not_publish(part: Part, tasks: Sequence[Task], cache: Cache, records: list[Record]) -> str | None:
    """Tables are rewritten whole, so any record that is absent would take a published figure with it."""
    if lacking := sorted({task.solver for task in tasks if cache.load(task) is None}):
        return f"{cache.directory} lacks measurements of {', '.join(lacking)}. See benchmarks/README.md."
    if part.timed and len(machines := distinct(records, "hardware")) > 1:
        return f"its times come from different machines ({'; '.join(machines)}). Use --redo on one of them."
    return None


def _report(name: str, part: Part, records: list[Record], arguments: Namespace) -> None:
    blocks = part.report(records, arguments)
    for title, block in blocks.items():
        print(f"## {title}\n\n{block}\n", flush=True)
    if arguments.publish:
        page = RESULTS / part.page
        machine = markdown.with_row(page, "machine", MACHINE_HEADER, machine_row(name, records))
        own = {title: block for title, block in blocks.items() if title not in part.in_docs}
        markdown.publish(page, own | {"machine": machine})
        for title, docs_page in part.in_docs.items():
            markdown.publish(DOCS / docs_page, {title: blocks[title]})


def _among(solver: str, names: Sequence[str]) -> bool:
    return solver in names or ("ours" if SOLVERS[solver].ours else "peers") in names


def _positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def _warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
