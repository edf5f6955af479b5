"""The time that the checks take, as a share of a default selection."""

from argparse import Namespace

from benchmarks.harness import inputs
from benchmarks.harness.clock import median_seconds
from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from benchmarks.solvers import ours
from benchmarks.speed.comparison import footnote
from dcggm.driver.auto_adjust import diagnose_sample
from dcggm.driver.examples import warm_up
from dcggm.options import Options
from dcggm.table.sample import make_sample

SHAPES = [(10, 200), (25, 2500), (50, 500), (50, 100_000), (200, 1000), (500, 100), (1000, 500)]


def tasks(arguments: Namespace) -> list[Task]:
    return [
        Task(measure, "dc_auto", {"p": p, "n": n}) for p, n in (SHAPES[:1] if arguments.quick else SHAPES)
    ]


def measure(solver: str, p: int, n: int) -> Record:
    warm_up()
    _, rows = inputs.simulate("er", p, n, 0)
    selection, _ = median_seconds(lambda: ours.solve(solver, rows))
    checks, _ = median_seconds(lambda: diagnose_sample(make_sample(rows), Options(criterion="auto")))
    return {"selection": selection, "checks": checks}


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    rows = []
    for record in records:
        times = (figures(1000 * record[key], 2) for key in ("checks", "selection"))
        share = record["checks"] / record["selection"]
        rows.append([f"{record['p']:,}", f"{record['n']:,}", *times, f"{share:.3f}"])
    return {"cost": table(["p", "n", "Checks, ms", "Selection, ms", "Share"], rows, footnote(records))}
