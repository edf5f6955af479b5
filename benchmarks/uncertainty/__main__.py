"""Simulate bootstraps and comparisons on known graphs, and time a bootstrap beside qgraph."""

from benchmarks.harness import command
from benchmarks.uncertainty import coverage, early_stop, level, speed

PAGE = "uncertainty.md"
PARTS = {
    "bootstrap": command.Part(PAGE, coverage.tasks, coverage.report),
    "comparison": command.Part(PAGE, level.tasks, level.report),
    "early_stop": command.Part(PAGE, early_stop.tasks, early_stop.report),
    "speed": command.Part(PAGE, speed.tasks, speed.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("uncertainty", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=10)
    command.run(PARTS, parser.parse_args())
