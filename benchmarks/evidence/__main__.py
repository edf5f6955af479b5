"""Measure the evidence for each pair, averaged models, imputation and sample sizes."""

from benchmarks.evidence import averaged, imputation, pairs, sample_size
from benchmarks.harness import command

PAGE = "evidence.md"
PARTS = {
    "pairs": command.Part(PAGE, pairs.tasks, pairs.report),
    "cost": command.Part(PAGE, pairs.cost_tasks, pairs.cost_report, timed=True),
    "weights": command.Part(PAGE, averaged.weight_tasks, averaged.weight_report),
    "likelihood": command.Part(PAGE, averaged.likelihood_tasks, averaged.likelihood_report),
    "imputation": command.Part(PAGE, imputation.tasks, imputation.report),
    "sample_size": command.Part(PAGE, sample_size.tasks, sample_size.report, timed=True),
}

if __name__ == "__main__":
    parser = command.make_parser("evidence", __doc__, PARTS)
    command.add_repeat_options(parser, repeats=20)
    command.run(PARTS, parser.parse_args())
