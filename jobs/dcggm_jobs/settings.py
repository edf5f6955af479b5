"""Everything an operator can set, read from `DCGGM_*` environment variables."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from redis.connection import parse_url

MIB = 1 << 20
GIB = 1 << 30


class StartupError(Exception):
    """A part cannot start. The message tells the operator why and what to change."""


def _split_commas(value: object) -> object:
    if not isinstance(value, str):
        return value
    items = [item.strip() for item in value.split(",") if item.strip()]
    if not items:
        raise ValueError("give one or more values with commas between them, or leave it unset")
    return items


_COMMAS = BeforeValidator(_split_commas)
_CENTURY_SECONDS = 100 * 365 * 24 * 3600
_Duration = Annotated[float, Field(gt=0, le=_CENTURY_SECONDS)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="DCGGM_",
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
        allow_inf_nan=False,
    )

    redis_url: SecretStr | None = None
    storage_url: str | None = None
    data_dir: Path = Path("dcggm-data")
    workers: PositiveInt | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    api_keys: Annotated[tuple[SecretStr, ...], NoDecode, _COMMAS] = ()
    allow_anonymous: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode, _COMMAS] = ()

    max_json_bytes: PositiveInt = 64 * MIB
    max_upload_bytes: PositiveInt = GIB
    max_variables: PositiveInt = 20_000
    max_folds: PositiveInt = 100
    max_grid: PositiveInt = 1_000
    max_resamples: PositiveInt = 100_000
    worker_memory_bytes: PositiveInt | None = None
    max_queued_jobs: PositiveInt = 2_000
    max_active_jobs_per_key: PositiveInt = 500

    job_time_limit_seconds: _Duration = 6 * 3600
    retention_seconds: _Duration = 7 * 24 * 3600
    lease_seconds: float = Field(default=15, ge=1)
    drain_seconds: float = Field(default=5, ge=0)

    @field_validator("redis_url")
    @classmethod
    def _check_redis_url(cls, url: SecretStr | None) -> SecretStr | None:
        try:
            if url is not None:
                parse_url(url.get_secret_value())  # type: ignore[no-untyped-call]
        except ValueError:
            # The parser's own message can quote a piece of the password.
            raise ValueError(
                "use redis://, rediss:// or unix://, and percent-encode any password in it"
            ) from None
        return url

    def required_redis_url(self) -> str:
        if self.redis_url is None:
            raise StartupError(
                "DCGGM_REDIS_URL is not set. Set it, or run `dcggm serve`, which brings its own server."
            )
        return self.redis_url.get_secret_value()

    @property
    def blob_url(self) -> str:
        return self.storage_url or str(self.data_dir.resolve() / "blobs")
