"""Time our solvers and the peers on the same inputs, one thread each, and then the running service."""

from functools import partial

from benchmarks.harness import command
from benchmarks.speed import dc, default, division, engines, first_answer, growth, large_jobs, lasso, service

timed_part = partial(command.Part, "speed.md", timed=True)
PARTS = {
    "glasso": timed_part(lasso.main_tasks, lasso.main_report),
    "glasso_hard": timed_part(lasso.hard_tasks, lasso.hard_report),
    "dc_paper": timed_part(dc.paper_tasks, dc.paper_report),
    "dc_stocks": timed_part(dc.stocks_tasks, dc.stocks_report),
    "dc_cv": timed_part(dc.cv_tasks, dc.cv_report),
    "growth": timed_part(growth.tasks, growth.report, in_docs={"growth": "performance.md"}),
    "division": timed_part(
        division.tasks, division.report, in_docs={"division": "many-variables.md", "sizing": "operations.md"}
    ),
    "engines": timed_part(engines.tasks, engines.report),
    "first_answer": timed_part(first_answer.tasks, first_answer.report),
    "weights": command.Part("speed.md", growth.weight_tasks, growth.weight_report),
    "default": timed_part(default.tasks, default.report),
    "latency": timed_part(service.latency_tasks, service.latency_report),
    "scaling": timed_part(service.scaling_tasks, service.scaling_report),
    "large_jobs": timed_part(large_jobs.tasks, large_jobs.report),
}

if __name__ == "__main__":
    command.run(PARTS, command.make_parser("speed", __doc__, PARTS).parse_args())
