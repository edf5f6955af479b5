"""Measure what the checks find and what `adjust` auto mends, on simulated and public data."""

from benchmarks.complications import alarms, cost, level, pairs, public, single, sizes
from benchmarks.harness import command

PAGE = "complications.md"
PARTS = {
    "recipes": command.Part(PAGE, single.tasks, single.report),
    "sizes": command.Part(PAGE, sizes.tasks, sizes.report),
    "pairs": command.Part(PAGE, pairs.tasks, pairs.report),
    "warnings": command.Part(PAGE, alarms.tasks, alarms.report),
    "public": command.Part(PAGE, public.tasks, public.report),
    "level": command.Part(PAGE, level.tasks, level.report),
    "cost": command.Part(PAGE, cost.tasks, cost.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("complications", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=3)
    command.run(PARTS, parser.parse_args())
