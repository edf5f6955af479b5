"""The worker: a parent that keeps leases alive, and Celery processes that run the solver."""
