"""A solver process: a Celery worker that takes one message at a time and runs it itself."""

import logging
import os
import signal
import sys
import threading
import time
from typing import Any

from threadpoolctl import ThreadpoolController

from dcggm_jobs.backend import Backend
from dcggm_jobs.broker import EXPRESS_LANE, LANES, TASK
from dcggm_jobs.capacity import available_cores
from dcggm_jobs.settings import Settings
from dcggm_worker.cores import Cores
from dcggm_worker.lease_slots import LeaseSlot
from dcggm_worker.loaded import IDLE_SECONDS
from dcggm_worker.steps import StepRunner
from dcggm_worker.vitals import Vitals

logger = logging.getLogger(__name__)

_PARENT_CHECK_SECONDS = 0.5
# Celery calls itself ready before it has asked for a message, which Redis may refuse.
_PROOF_SECONDS = 0.1


def consume(
    settings: Settings, slot: LeaseSlot, libraries: ThreadpoolController, parent: int, vitals: Vitals
) -> None:
    """Runs until the parent ends it, the broker is lost, or the parent is gone."""
    # A terminal or a service manager signals the whole group, but the parent decides when work stops.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()

    # The parent reports why a process ended, once and not for each that follows it.
    def tell_parent(line: logging.LogRecord) -> bool:
        if line.levelno >= logging.CRITICAL:
            vitals.report_failure(sys.exception() or RuntimeError(line.getMessage()))
        return line.levelno < logging.CRITICAL

    for name in ("celery.worker", "celery.worker.consumer.consumer"):
        logging.getLogger(name).addFilter(tell_parent)
    try:
        _take_messages(settings, slot, libraries, vitals)
    except Exception as error:
        logger.debug("solver process failed", exc_info=True)
        vitals.report_failure(error)
        sys.exit(1)


def _take_messages(
    settings: Settings, slot: LeaseSlot, libraries: ThreadpoolController, vitals: Vitals
) -> None:
    backend = Backend(settings)
    runner = StepRunner(backend, slot, Cores(slot, libraries, available_cores()))
    app: Any = backend.broker.celery

    @app.task(name=TASK, shared=False)  # type: ignore[untyped-decorator]
    def run_step(job_id: str) -> None:
        vitals.report_listening()
        runner.on_message(job_id)

    def start_chores(consumer: Any) -> None:
        consumer.timer.call_after(_PROOF_SECONDS, vitals.report_listening)
        consumer.timer.call_repeatedly(IDLE_SECONDS, runner.jobs.close_idle)

    app.set_current()
    app.WorkController(
        pool_cls="solo",
        concurrency=1,
        queues=[EXPRESS_LANE] if slot.express else list(LANES),
        ready_callback=start_chores,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _end_with_parent(parent: int) -> None:
    """Nobody renews an orphan's lease or could cancel its work."""
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
