"""Processes that a test starts, watches and ends."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
DCGGM = [sys.executable, "-m", "dcggm_cli"]
# With no cache, the first worker compiles every kernel before it is ready.
START_SECONDS = 400


def eventually(condition, seconds=30, what="the condition"):
    """Return the first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not hold within {seconds} s"
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This process's environment, without the user's own service, cloud or proxy settings."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("DCGGM_", "AWS_", "FSSPEC_")) and not name.lower().endswith("_proxy")
    }
    return inherited | {f"DCGGM_{name.upper()}": str(value) for name, value in settings.items()}


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    """A command whose output goes to a file, and which can be started again after it has ended."""

    def __init__(self, command, log, env=None, cwd=None):
        self.command = [str(word) for word in command]
        self.log = Path(log)
        self.env = env or environment()
        self.cwd = cwd or self.log.parent
        self.popen = None
        self._seen = set()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command,
                env=self.env,
                cwd=self.cwd,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._seen.add(psutil.Process(self.popen.pid))
        return self

    def family(self):
        """The process and its descendants."""
        if self.popen.poll() is not None:
            return []
        process = psutil.Process(self.popen.pid)
        members = [process, *process.children(recursive=True)]
        self._seen.update(members)
        return members

    def signal_family(self, number):
        members = self.family()
        for member in members:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)
        return members

    def kill(self):
        """End the whole family at once, as a power cut would."""
        self.signal_family(signal.SIGSTOP)  # so that none starts another meanwhile
        members = self.signal_family(signal.SIGKILL)
        self.popen.wait()
        eventually(lambda: not any(map(is_running, members)))

    def close(self):
        if self.popen is not None:
            self.kill()
        for orphan in filter(is_running, self._seen):
            orphan.kill()

    def output(self):
        return self.log.read_text(errors="replace")

    def events(self, message):
        """The structured log lines with this message."""
        lines = (line for line in self.output().splitlines() if line.startswith("{") and line.endswith("}"))
        return [event for event in map(json.loads, lines) if event["message"] == message]
