"""`dcggm fit`, run as a user runs it."""

import subprocess

from tests.support.processes import DCGGM, START_SECONDS, environment


def dcggm_fit(*arguments, stdin="", stderr=subprocess.PIPE, **settings):
    return subprocess.run(
        [*DCGGM, "fit", *map(str, arguments)],
        input=stdin,
        stdout=subprocess.PIPE,
        stderr=stderr,
        encoding="utf-8",
        env=environment(**settings) | {"TERM": "xterm"},
        timeout=START_SECONDS,
    )
