"""Measure joint selections, segments, their warnings, comparisons and diaries."""

from benchmarks.groups import changes, comparisons, diaries, joint, public
from benchmarks.harness import command

PAGE = "groups.md"
PARTS = {
    "joint": command.Part(PAGE, joint.tasks, joint.report),
    "time": command.Part(PAGE, joint.time_tasks, joint.time_report, timed=True),
    "segments": command.Part(PAGE, changes.segment_tasks, changes.segment_report),
    "warnings": command.Part(PAGE, changes.warning_tasks, changes.warning_report),
    "comparisons": command.Part(PAGE, comparisons.tasks, comparisons.report),
    "diaries": command.Part(PAGE, diaries.tasks, diaries.report),
    "public": command.Part(PAGE, public.tasks, public.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("groups", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=20)
    command.run(PARTS, parser.parse_args())
