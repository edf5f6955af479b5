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
from dcggm_worker.lease_slots import LeaseSlot
from dcggm_worker.vitals import Vitals

# A process that has just committed, or is about to claim, also shows a void lease for a moment.
_VOID_GRACE_SECONDS = 0.4
_START_SECONDS = 5
_FIRST_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 30


class Child:
    def __init__(self, settings: Settings, slot: LeaseSlot, libraries: ThreadpoolController) -> None:
        self.slot = slot
        self._arguments = (settings, slot, libraries, os.getpid())
        self._process: BaseProcess | None = None
        self._void: tuple[str, float] | None = None
        self._ended_by_parent = False
        self._vitals = Vitals()
        self._started = 0.0
        self._pause = 0.0
        self._trusted_until = 0.0

    @property
    def able(self) -> bool:
        proven = self._vitals.listening or time.monotonic() < self._trusted_until
        return proven and self.alive and not self.frozen

    @property
    def failure_to_start(self) -> str | None:
        """Why the process ended before it could take work, if it did."""
        if self.alive or self._vitals.listening or not (cause := self.cause_of_death()):
            return None
        return self._vitals.last_words or cause

    @property
    def failure_at_work(self) -> str:
        return self._vitals.last_words if self._vitals.listening and not self.alive else ""

    @property
    def due(self) -> bool:
        """Each failure to start doubles the time until the next try."""
        return not self.failure_to_start or time.monotonic() >= self._started + self._pause

    def forgive(self) -> None:
        self._pause = 0.0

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
        self.slot.hold(None)
        # Replacing a process that worked, as every cancel does, should not make readiness flicker.
        self._trusted_until = time.monotonic() + _START_SECONDS if self._vitals.listening else 0
        doubled = 2 * self._pause if self.failure_to_start else 0
        self._pause = min(max(doubled, _FIRST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
        self._ended_by_parent, self._vitals, self._started = False, Vitals(), time.monotonic()
        arguments = (*self._arguments, self._vitals)
        self._process = multiprocessing.get_context("fork").Process(target=consume, args=arguments)
        self._process.start()

    def kill(self) -> None:
        """By force, since one call into LAPACK can outlast any polite request."""
        if self._process is not None and self.alive:
            self._ended_by_parent = True
            self._process.kill()
            self._process.join()

    def kill_if_wasted(self, void_tokens: set[str]) -> None:
        token = self.slot.token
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
