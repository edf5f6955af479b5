"""The whole service, as `dcggm serve` runs it."""

from contextlib import contextmanager

import psutil

from tests.support.client import Api
from tests.support.processes import DCGGM, START_SECONDS, Process, environment, eventually, free_port


class Stack:
    def __init__(self, directory, command=DCGGM, workers=2, **settings):
        """`settings` are those of dcggm_jobs.settings.Settings, such as `retention_seconds=2`."""
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.data_dir = directory / "data"
        options = ["--port", port, "--data-dir", self.data_dir, "--workers", workers]
        self.process = Process(
            [*command, "serve", *options], directory / "serve.log", environment(**settings)
        )
        self.api = Api(self.url)

    def start(self):
        self.process.start()
        await_ready(self.api, self.process)
        return self

    def part(self, name):
        """The current process of "api", "worker" or "redis"."""
        started = [event for event in self.process.events("part started") if event["part"] == name]
        return psutil.Process(started[-1]["part_pid"])


def await_ready(api, *processes):
    def ready():
        for process in processes:
            assert process.popen.poll() is None, process.output()
        return api.is_ready()

    eventually(ready, START_SECONDS, "readiness")


@contextmanager
def running_stack(directory, **options):
    stack = Stack(directory, **options)
    try:
        yield stack.start()
    finally:
        stack.api.close()
        stack.process.close()
