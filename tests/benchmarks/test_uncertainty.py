"""The simulations of bootstraps and comparisons run, and their tables have a place in the results."""

from argparse import Namespace

from benchmarks.harness.command import RESULTS
from benchmarks.uncertainty import coverage, level


def test_each_simulation_measures_and_reports():
    arguments = Namespace(quick=True, first_seed=None, repeats=None)
    for part in (coverage, level):
        tasks = [task for task in part.tasks(arguments) if task.solver == "dc"]
        records = [{"solver": "dc", **task.case, **task.measure("dc", **task.case)} for task in tasks]
        for name, table in part.report(records, arguments).items():
            assert "| `dc` at" in table
            assert f"<!-- begin {name} -->" in (RESULTS / "uncertainty.md").read_text()
