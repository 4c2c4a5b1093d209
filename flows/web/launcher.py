"""Starting by a double click, with no terminal: `krplan-app`, and the shortcut that calls it."""

import sys
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from krplan.errors import KrplanError, UsageError
from krplan.messages import Message
from tasks.project.durable import write_file

if TYPE_CHECKING:
    from flows.web.desk import Desk

# An open tab asks for news at least once a minute. With no window, nothing else would stop it.
_IDLE_SECONDS = 3 * 3600


def main() -> None:
    """A folder that is dropped on the program is opened."""
    from flows.tuning import tune_process

    tune_process()
    from flows.web.server import serve

    folder = Path(sys.argv[1]) if sys.argv[1:] else None
    try:
        serve(folder, 0, print, browser=True, should_stop=_is_forgotten)
    except KrplanError:
        # With no terminal to read the reason in, the start screen is the better answer.
        serve(None, 0, print, browser=True, should_stop=_is_forgotten)


def _is_forgotten(desk: "Desk") -> bool:
    return desk.jobs.current is None and monotonic() - desk.last_request > _IDLE_SECONDS


def write_shortcut(project: Path | None) -> Path:
    """In the project's folder, where it opens that project. Without one, on the desktop."""
    folder = project or _desktop()
    if not folder.is_dir():
        raise UsageError(Message("started.no_folder", folder=folder))
    if sys.platform == "win32":
        shortcut, text = folder / "krplan.cmd", batch_file(Path(sys.executable), bool(project))
    else:
        shortcut = folder / ("krplan.command" if sys.platform == "darwin" else "krplan.sh")
        text = _shell_script(bool(project))
    write_file(shortcut, text.encode())
    shortcut.chmod(0o755)
    return shortcut


def batch_file(python: Path, opens_own_folder: bool) -> str:
    windowless = str(python.with_name("pythonw.exe")).replace("%", "%%")
    start = f'start "" "{windowless}" -P -m {__name__}' + ' "%~dp0."' * opens_own_folder
    # The path may be in any alphabet.
    return f"@chcp 65001 >nul\r\n@{start}\r\n"


def _shell_script(opens_own_folder: bool) -> str:
    from shlex import quote

    folder = ' "$(dirname "$0")"' * opens_own_folder
    return f"#!/bin/sh\nexec {quote(sys.executable)} -P -m {__name__}{folder}\n"


def _desktop() -> Path:
    if sys.platform == "win32":
        import ctypes

        # It may have been moved, as OneDrive does.
        path, desktop = ctypes.create_unicode_buffer(260), 0x10
        if ctypes.windll.shell32.SHGetFolderPathW(None, desktop, None, 0, path) == 0:
            return Path(path.value)
    return Path.home() / "Desktop" if (Path.home() / "Desktop").is_dir() else Path.home()


if __name__ == "__main__":
    main()
