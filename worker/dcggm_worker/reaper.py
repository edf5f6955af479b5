"""Bringing back work that was lost with a worker or a message. Every worker does this for all."""

import logging
import time

from dcggm_jobs.broker import Broker
from dcggm_jobs.leases import Leases, Offer

logger = logging.getLogger(__name__)

_INTERVAL_SECONDS = 1.0


class Reaper:
    def __init__(self, leases: Leases, broker: Broker, lease_seconds: float) -> None:
        self._leases = leases
        self._broker = broker
        self._grace = lease_seconds / 5
        self._due = 0.0

    def hold_off(self) -> None:
        """After an outage of Redis, healthy workers get time to renew the leases that ran out."""
        self._due = time.monotonic() + self._grace

    def run_if_due(self) -> None:
        if time.monotonic() < self._due:
            return
        for offer in self._leases.reap():
            self.offer_again(offer, "its lease ran out")
        self._republish()
        self._due = time.monotonic() + _INTERVAL_SECONDS

    def offer_again(self, offer: Offer, reason: str) -> None:
        message = "job failed after its last attempt" if offer.failed else "step offered again"
        logger.warning(message, extra={"job_id": offer.id, "reason": reason})
        if not offer.failed:
            self._broker.publish(offer.id, offer.lane)

    def _republish(self) -> None:
        if waiting := self._leases.waiting(_INTERVAL_SECONDS):
            queued = self._broker.queued_ids()
            for job in waiting:
                if job.id not in queued:
                    logger.debug("message published again", extra={"job_id": job.id})
                    self._broker.publish(job.id, job.lane)
