"""Every route. A new file of routes needs one line here."""

from dcggm_service.routes import datasets, estimates, health, jobs, page, plots, results, scores, uncertainty

ROUTERS = (
    health.router,
    datasets.router,
    estimates.router,
    uncertainty.router,
    jobs.router,
    results.router,
    plots.router,
    scores.router,
    page.router,
)
