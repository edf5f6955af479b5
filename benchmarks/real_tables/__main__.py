"""Measure the harm that `adjust` auto does, and recovery on ordinal, nominal, weighted and imputed data."""

from benchmarks.harness import command
from benchmarks.real_tables import harm, look_alikes, nominal, ordinal, surveys, waits

PAGE = "real_tables.md"
PARTS = {
    "harm": command.Part(PAGE, harm.tasks, harm.report),
    "waits": command.Part(PAGE, waits.tasks, waits.report, timed=True),
    "look_alikes": command.Part(PAGE, look_alikes.tasks, look_alikes.report),
    "ordinal": command.Part(PAGE, ordinal.tasks, ordinal.report),
    "nominal": command.Part(PAGE, nominal.tasks, nominal.report),
    "surveys": command.Part(PAGE, surveys.tasks, surveys.report),
}

if __name__ == "__main__":
    parser = command.make_parser("real_tables", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=5)
    command.run(PARTS, parser.parse_args())
