"""Choosing a project, or starting one."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import APIRouter, Response

from flows.api import Project
from flows.web.desk import Desk, Notice
from flows.web.guards import MAX_REQUEST_BYTES
from flows.web.page import CurrentPage, FormError, Posted, required
from flows.web.screens.plan import start_plan
from flows.web.uploads import received, safe_name
from krplan.errors import UsageError
from krplan.messages import Message, message_of

router = APIRouter()

# In the home folder: the projects that were opened from elsewhere, one a line.
_ELSEWHERE = ".elsewhere.txt"


@router.get("/start")
def start(page: CurrentPage) -> Response:
    return page.render("start.html", projects=_known_projects(page.desk.home))


@router.post("/start/open")
def open_project(page: CurrentPage, form: Posted) -> Response:
    # Explorer's "Copy as path" puts it in quotes.
    folder, home = Path(required(form, "folder")[0].strip('"')).expanduser(), page.desk.home
    try:
        page.desk.open(home / folder)
    except UsageError as error:
        raise FormError({"folder": message_of(error)}) from None
    if (home / folder) not in _known_projects(home):
        with suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            with (home / _ELSEWHERE).open("a", encoding="utf-8") as file:
                file.write(f"{home / folder}\n")
    return page.go("/")


@router.post("/start/demo")
def demo(page: CurrentPage) -> Response:
    language = page.language
    page.desk.open(Project.demo(new_folder(page.desk, "demo")))
    if language != "en":
        page.project.change_settings({"language": language})
    start_plan(page)
    return page.go("/")


@router.post("/start/empty")
def empty(page: CurrentPage, form: Posted) -> Response:
    folder = new_folder(page.desk, required(form, "name")[0])
    page.desk.open(Project.init(folder, language=page.language).folder)
    return page.go("/")


@router.post("/start/restore")
def restore(page: CurrentPage, form: Posted) -> Response:
    with TemporaryDirectory() as scratch:
        backup = received(form, Path(scratch), (".zip",), MAX_REQUEST_BYTES)[0]
        restored = Project.restore(new_folder(page.desk, backup.stem), backup)
    page.desk.open(restored.folder)
    return page.go("/", Notice(Message("app.start.restored"), blocks=restored.blocks))


def new_folder(desk: Desk, name: str) -> Path:
    """One that holds nothing yet."""
    if desk.new_folder:
        return desk.new_folder
    name = safe_name(name).lstrip(".") or "project"
    folder, copies = desk.home / name, 1
    while folder.exists():
        copies += 1
        folder = desk.home / f"{name} {copies}"
    return folder


def _known_projects(home: Path) -> list[Path]:
    """The last changed first."""
    folders = {*home.glob("*/"), *Path.cwd().glob("*/")}
    with suppress(OSError, ValueError):
        folders |= set(map(Path, (home / _ELSEWHERE).read_text(encoding="utf-8").splitlines()))
    changed = {}
    for folder in folders:
        with suppress(OSError):
            if any((folder / name).is_file() for name in ("krplan.toml", "warehouse.duckdb")):
                changed[folder] = folder.stat().st_mtime
    return sorted(changed, key=lambda folder: -changed[folder])
