"""The connection to Redis, and the scripts that change it atomically."""

from importlib.resources import files
from typing import Any

import orjson
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from dcggm_jobs.formats import require_known_format

PREFIX = "dcggm:"
ENDED_CHANNEL = PREFIX + "ended"
TIMEOUT_SECONDS = 5

_DISPATCH = "return cjson.encode({answer = operations[ARGV[1]](cjson.decode(ARGV[2]))})"


def connect(url: str) -> redis.Redis:
    """A client that fails fast and never repeats a command, which may have run though its reply was lost."""
    return redis.Redis.from_url(
        url,
        decode_responses=True,
        protocol=2,
        retry=Retry(NoBackoff(), 0),
        socket_timeout=TIMEOUT_SECONDS,
        socket_connect_timeout=TIMEOUT_SECONDS,
    )


def require_known_database(client: redis.Redis) -> None:
    require_known_format(int(client.get(PREFIX + "format") or 0), "The job database")


def milliseconds(seconds: float) -> int:
    return round(1000 * seconds)


class Operations:
    """The functions of one Lua file, each run as a single atomic step."""

    def __init__(self, client: redis.Redis, name: str) -> None:
        folder = files("dcggm_jobs") / "lua"
        sources = [(folder / f"{part}.lua").read_text(encoding="utf-8") for part in ("common", name)]
        self._script = client.register_script("\n".join([*sources, _DISPATCH]))

    def __call__(self, operation: str, **arguments: object) -> Any:
        """An argument that is None arrives as nil. An empty Lua table comes back as an empty dict."""
        given = {name: value for name, value in arguments.items() if value is not None}
        return orjson.loads(self._script(args=[operation, orjson.dumps(given)])).get("answer")
