"""Styles, scripts and fonts, all from the installed packages."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from font_source_sans_pro import font_files_ttf

router = APIRouter()

_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".ttf": "font/ttf"}
_FONTS = {"regular.ttf": "SourceSansPro", "semibold.ttf": "SourceSansProSemibold"}


@router.get("/static/{name}")
def asset(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    headers = {"Cache-Control": "private, max-age=600" if name in _FONTS else "no-store"}
    return Response(_assets()[name], media_type=_TYPES[Path(name).suffix], headers=headers)


@cache
def _assets() -> dict[str, bytes]:
    own = {file.name: file.read_bytes() for file in (files("flows.web") / "static").iterdir()}
    fonts = {name: Path(font_files_ttf[font]).read_bytes() for name, font in _FONTS.items()}
    # The report's tables and charts keep their own look, within an element of this class.
    report = (files("tasks.documents.page") / "page.css").read_bytes().replace(b":root", b"&")
    return own | fonts | {"report.css": b".report {\n" + report + b"}\n"}
