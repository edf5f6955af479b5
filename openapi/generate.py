"""Write openapi.json from the routes. Run it with `make openapi`."""

from pathlib import Path

from dcggm_jobs.settings import Settings
from dcggm_service.app import create_app
from dcggm_service.schema import schema_text

if __name__ == "__main__":
    Path(__file__).with_name("openapi.json").write_text(schema_text(create_app(Settings())), encoding="utf-8")
