"""Rerun the paper's two experiments and its timing study, and draw the figures."""

from benchmarks.harness import command
from benchmarks.paper import cross_validation, fixed_edges, timing

PAGE = "paper.md"
PARTS = {
    "experiment1": command.Part(PAGE, cross_validation.tasks, cross_validation.report),
    "experiment2": command.Part(PAGE, fixed_edges.tasks, fixed_edges.report),
    "timing": command.Part(PAGE, timing.tasks, timing.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("paper", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=30)
    command.run(PARTS, parser.parse_args())
