"""A process that the supervisor keeps running."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from dcggm_cli.startup import REFUSED
from dcggm_jobs.settings import StartupError

logger = logging.getLogger(__name__)

_SHORTEST_LIFE_SECONDS = 2.0


class Part:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str] | None = None,
        descriptors: Sequence[int] = (),
        advice: str = "Its own message is above.",
    ) -> None:
        self.name = name
        self._command = command
        self._environment = environment
        self._descriptors = descriptors
        self._advice = advice
        self._process: subprocess.Popen[bytes] | None = None
        self._started = 0.0

    def keep_running(self, *, required: bool) -> None:
        """Start the part if it is not running. If it is `required`, having ended is an error instead."""
        if self._process is not None:
            if (code := self._process.poll()) is None:
                return
            if code == REFUSED or (required and code > 0):
                raise StartupError(f"The part `{self.name}` could not start. {self._advice}")
            if time.monotonic() - self._started < _SHORTEST_LIFE_SECONDS:
                return
            logger.warning("restarting a part", extra={"part": self.name, "exit_code": code})
            self._kill_group()
        # In its own session a part does not get the terminal's Ctrl-C, so parts can be stopped in order.
        self._process = subprocess.Popen(
            self._command,
            env=self._environment,
            pass_fds=self._descriptors,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._started = time.monotonic()
        logger.info("part started", extra={"part": self.name, "part_pid": self._process.pid})

    def ask_to_stop(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def await_stop(self, seconds: float) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)
            self._kill_group()
            self._process.wait()

    def _kill_group(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
