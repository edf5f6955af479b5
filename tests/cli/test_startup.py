"""What the roles refuse before they start."""

import subprocess
import sys

import pytest

from dcggm.exports.saved import FORMAT
from dcggm_jobs.connection import connect
from tests.support.cluster import empty_cluster
from tests.support.processes import DCGGM, environment


def refusal(directory, *arguments, **settings):
    done = subprocess.run(
        [*DCGGM, *arguments],
        env=environment(**settings),
        cwd=directory,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 2, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "dcggm_cli", "--help"], capture_output=True, text=True
    )
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert "serve" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "celery", "fastapi", "pydantic", "redis"}


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["worker"], {}, "DCGGM_REDIS_URL is not set"),
        (["api", "--port", "0"], {}, "DCGGM_REDIS_URL is not set"),
        (["serve", "--port", "0", "--host", "0.0.0.0"], {}, "without keys"),
        (["serve", "--port", "0"], {"api_keys": " , "}, "DCGGM_API_KEYS"),
        (["serve", "--port", "0"], {"max_variables": "many"}, "DCGGM_MAX_VARIABLES"),
        (["worker"], {"redis_url": "redis://:hunter2/@127.0.0.1"}, "percent-encode"),
        (["api"], {"api_keys": "hunter2,other", "key_owners": "lab"}, "DCGGM_KEY_OWNERS"),
        (["backup", "saved.tar"], {}, "holds no database"),
    ],
)
def test_an_unusable_setting_is_named(tmp_path, arguments, settings, words):
    message = refusal(tmp_path, *arguments, **settings)
    assert words in message
    assert "hunter2" not in message


def test_a_database_of_a_newer_format_is_refused(tmp_path):
    with empty_cluster(tmp_path) as cluster:
        cluster.start_redis()
        connect(cluster.redis_url).set("dcggm:format", FORMAT + 1)
        for arguments in (["worker"], ["api", "--port", "0"]):
            message = refusal(tmp_path, *arguments, redis_url=cluster.redis_url)
            assert f"stored in format {FORMAT + 1}" in message
