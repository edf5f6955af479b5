"""Every route. A new file of routes needs one line here."""

from dcggm_service.routes import estimates, health, jobs, results

ROUTERS = (
    health.router,
    estimates.router,
    jobs.router,
    results.router,
)
