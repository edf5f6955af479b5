"""Lending idle cores to a large step, and taking them back when other work arrives."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import ThreadpoolController

from dcggm.support.control import Control
from dcggm_jobs.leases import Claim
from dcggm_worker.lease_slots import LeaseSlot

# Below this, threads cost more than they save.
_FEWEST_VARIABLES = 500


class Cores:
    def __init__(self, slot: LeaseSlot, libraries: ThreadpoolController, machine_cores: int) -> None:
        self._slot = slot
        self._libraries = libraries
        self._machine_cores = machine_cores
        self._threads = 1

    @contextmanager
    def lent(self, claim: Claim, n_variables: int) -> Iterator[Control]:
        """A unit's BLAS keeps to one thread, since its rounding must not depend on who else is at work."""
        lending = claim.alone and n_variables >= _FEWEST_VARIABLES
        cores = min(self._slot.free_cores(), self._machine_cores) if lending else 1
        if claim.step or not lending:
            yield Control(threads=cores)
            return
        self._use(cores)
        try:
            yield Control(check=self._give_way, threads=self._threads)
        finally:
            self._use(1)

    def _give_way(self) -> None:
        if threading.current_thread() is threading.main_thread():
            self._use(min(self._threads, self._slot.free_cores()))

    def _use(self, threads: int) -> None:
        if threads != self._threads:
            self._libraries.limit(limits=threads, user_api="blas")
            self._threads = threads
