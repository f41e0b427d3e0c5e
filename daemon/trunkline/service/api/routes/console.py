"""The console's own files. They hold no data, so they need no token."""

from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

from trunkline.service import console

router = APIRouter(include_in_schema=False)

_FOLDER = Path(console.__file__).with_name("assets")
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_ASSETS = {
    path.relative_to(_FOLDER).as_posix(): path
    for path in _FOLDER.rglob("*")
    if path.suffix in _MEDIA_TYPES
}


@router.api_route("/", methods=["GET", "HEAD"])
async def get_console() -> FileResponse:
    return FileResponse(_FOLDER / "index.html", media_type="text/html")


@router.get("/console/{name:path}")
async def get_asset(name: str) -> FileResponse:
    if name not in _ASSETS:
        raise HTTPException(404, "the console has no such file")
    return FileResponse(_ASSETS[name], media_type=_MEDIA_TYPES[_ASSETS[name].suffix])
