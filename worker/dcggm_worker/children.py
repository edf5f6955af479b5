"""The parent's hold on one solver process."""

import multiprocessing
import os
import signal
import time
from contextlib import suppress
from multiprocessing.process import BaseProcess

import psutil
from threadpoolctl import ThreadpoolController

from dcggm_jobs.settings import Settings
from dcggm_worker.consumer import consume
from dcggm_worker.seats import Seat

# A process that has just committed, or is about to claim, also shows a void lease for a moment.
_VOID_GRACE_SECONDS = 0.4


class Child:
    def __init__(self, settings: Settings, seat: Seat, libraries: ThreadpoolController) -> None:
        self.seat = seat
        self._arguments = (settings, seat, libraries, os.getpid())
        self._process: BaseProcess | None = None
        self._void: tuple[str, float] | None = None
        self._ended_by_parent = False

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.is_alive()

    @property
    def frozen(self) -> bool:
        with suppress(psutil.Error):
            return (
                self._process is not None
                and psutil.Process(self._process.pid).status() == psutil.STATUS_STOPPED
            )
        return False

    def start(self) -> None:
        """Forking hands the child the parent's loaded kernels."""
        self.seat.hold(None)
        self._ended_by_parent = False
        self._process = multiprocessing.get_context("fork").Process(target=consume, args=self._arguments)
        self._process.start()

    def kill(self) -> None:
        """By force, since one call into LAPACK can outlast any polite request."""
        if self._process is not None and self.alive:
            self._ended_by_parent = True
            self._process.kill()
            self._process.join()

    def kill_if_wasted(self, void_tokens: set[str]) -> None:
        token = self.seat.token
        if token is None or token not in void_tokens:
            self._void = None
        elif self._void is None or self._void[0] != token:
            self._void = (token, time.monotonic())
        elif time.monotonic() - self._void[1] >= _VOID_GRACE_SECONDS:
            self.kill()

    def cause_of_death(self) -> str | None:
        """None if the parent ended it, which is never held against the job."""
        if self._ended_by_parent or self._process is None or (code := self._process.exitcode) is None:
            return None
        return (
            f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}"
        )
