"""Rerun the paper's two experiments and its timing study, and draw the figures."""

from benchmarks.harness import command
from benchmarks.paper import cross_validation, fixed_edges, timing

PARTS = {
    "experiment1": command.Part("accuracy.md", cross_validation.tasks, cross_validation.report),
    "experiment2": command.Part("accuracy.md", fixed_edges.tasks, fixed_edges.report),
    "timing": command.Part("performance.md", timing.tasks, timing.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("paper", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=30)
    command.run(PARTS, parser.parse_args())
