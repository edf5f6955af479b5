"""Measure whether `adjust` auto does harm: on public tables, on look-alikes and on ordinal items."""

from benchmarks.harness import command
from benchmarks.real_tables import harm, look_alikes, ordinal

PAGE = "real_tables.md"
PARTS = {
    "harm": command.Part(PAGE, harm.tasks, harm.report),
    "look_alikes": command.Part(PAGE, look_alikes.tasks, look_alikes.report),
    "ordinal": command.Part(PAGE, ordinal.tasks, ordinal.report),
}

if __name__ == "__main__":
    parser = command.make_parser("real_tables", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=5)
    command.run(PARTS, parser.parse_args())
