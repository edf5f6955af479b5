"""The web page. Its files hold nothing private, so they need no key."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from dcggm_jobs.problems import NotFound

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parents[1] / "web"
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
}


@router.get("/")
def get_page() -> FileResponse:
    return get_page_file("index.html")


@router.get("/web/{name}")
def get_page_file(name: str) -> FileResponse:
    for file in _FOLDER.iterdir():
        if file.name == name and file.suffix in _MEDIA_TYPES:
            return FileResponse(file, headers=_HEADERS, media_type=_MEDIA_TYPES[file.suffix])
    raise NotFound("not_found", "The web page has no such file.")
