"""Time our solvers and the peers on the same inputs, one thread each, and then the running service."""

from benchmarks.harness import command
from benchmarks.speed import dc, lasso, service

PAGE = "performance.md"
PARTS = {
    name: command.Part(PAGE, tasks, report, timed=True)
    for name, (tasks, report) in {
        "glasso": (lasso.main_tasks, lasso.main_report),
        "glasso_hard": (lasso.hard_tasks, lasso.hard_report),
        "dc_paper": (dc.paper_tasks, dc.paper_report),
        "dc_stocks": (dc.stocks_tasks, dc.stocks_report),
        "dc_cv": (dc.cv_tasks, dc.cv_report),
        "growth": (dc.growth_tasks, dc.growth_report),
        "latency": (service.latency_tasks, service.latency_report),
        "scaling": (service.scaling_tasks, service.scaling_report),
        "large_jobs": (service.large_tasks, service.large_report),
    }.items()
}

if __name__ == "__main__":
    command.run(PARTS, command.make_parser("speed", __doc__, PARTS).parse_args())
